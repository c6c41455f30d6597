"""What a flow shop, its schedule and a result are. No search, and no files."""
