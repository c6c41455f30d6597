"""What Python users call and get back. The commands report through the same results."""
