"""Readers that turn files, standard input and DataFrames into instances."""

from gpu_hgsa.readers.sources import read, read_and_explain

__all__ = ["read", "read_and_explain"]
