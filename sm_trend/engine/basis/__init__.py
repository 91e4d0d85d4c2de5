"""Private. The solver of a basis with an AR cycle: a square-root filter, and loops for a trend alone."""
