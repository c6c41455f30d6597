"""The search: HGSA's loop, its two recipes, and what keeps it to its budget."""
