"""One run: from settings to saved and scored models."""
