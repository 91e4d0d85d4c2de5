"""Private. Filter weights, gain, loss, and the searches that aim at a gain."""
