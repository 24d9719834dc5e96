"""The HTML report. `page.py` lists its sections."""
