"""The entry points: the only code that knows command-line arguments."""
