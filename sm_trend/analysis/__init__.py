"""Private. Revisions, comparisons, co-movement, panels and simulation."""
