"""The search over lists of operations, where jobs can overtake."""
