"""What `gpu-hgsa batch` does: its runs, and the table that keeps them."""
