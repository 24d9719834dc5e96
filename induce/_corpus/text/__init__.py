"""From a file's bytes to numbered lines of text."""
