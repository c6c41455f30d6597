"""Raising the lower bound while the search runs, until it meets the best order."""
