"""Beam searches that run between generations, and bring the population good orders."""
