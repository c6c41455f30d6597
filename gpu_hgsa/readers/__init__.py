"""Readers that turn files, standard input and DataFrames into instances."""

from gpu_hgsa.readers.sources import read

__all__ = ["read"]
