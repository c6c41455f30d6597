"""Readers that turn files, standard input and DataFrames into instances."""

from gpu_hgsa.files.reader import read

__all__ = ["read"]
