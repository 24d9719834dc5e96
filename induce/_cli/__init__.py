"""The entry points: the only code that knows Hydra or command-line arguments."""
