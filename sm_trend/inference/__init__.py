"""Private. Standard errors, intervals, bands and residual tests."""
