"""Word classes, induced from plain text."""
