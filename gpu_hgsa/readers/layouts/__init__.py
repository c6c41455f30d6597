"""From cells to an instance: one file for each layout, or for a question that several ask."""
