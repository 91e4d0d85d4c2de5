"""Private. From a specification to a fit: its parameters, their uncertainty, and its warnings."""
