"""Private. From columns and frames to arrays on a regular calendar, and back."""
