"""Private. Criteria and searches for λ and the AR terms."""
