"""What `cpu` and `cuda` share: which kernel gets which arrays."""
