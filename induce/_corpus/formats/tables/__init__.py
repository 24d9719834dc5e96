"""One reader for every table, whatever divides its cells and its sentences."""
