"""Private. Filters, revisions, panels and co-movement."""
