"""Random numbers that every back end draws alike."""
