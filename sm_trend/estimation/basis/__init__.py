"""Private. The fit of a basis with an AR cycle: its criteria, its searches and its uncertainty."""
