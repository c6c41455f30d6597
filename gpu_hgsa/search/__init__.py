"""The algorithm alone. It knows no files, signals or processes: start at hgsa.py."""
