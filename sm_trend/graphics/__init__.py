"""Private. Figures from arrays and labels."""
