"""Cells, and what the words and numbers in them mean."""
