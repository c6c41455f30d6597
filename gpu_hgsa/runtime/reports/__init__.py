"""What `doctor` and `bench` find out."""
