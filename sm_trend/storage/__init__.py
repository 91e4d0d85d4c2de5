"""Private. The saved format: plain data in and out, knowing no model class."""
