"""Private. The warnings about a fit."""
