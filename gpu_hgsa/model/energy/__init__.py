"""What machines draw, what that costs, and the least that it could be."""
