"""Private. Studies of filters and fits: revisions, comparisons, co-movement and simulation."""
