"""What surrounds a search: settings, devices, checkpoints, islands and signals."""
