"""Head rules: their files, and their weight on each arc."""
