"""Tags for data that has no universal ones."""
