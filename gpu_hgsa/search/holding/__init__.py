"""The search that also chooses when work starts: for energy, earliness, a deadline or a front."""
