"""What the words of a heading or a name mean."""
