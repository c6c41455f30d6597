"""Charts. Only this folder imports Matplotlib."""
