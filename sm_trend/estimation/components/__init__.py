"""Private. The fit of a model of components: its posterior, its search and its uncertainty."""
