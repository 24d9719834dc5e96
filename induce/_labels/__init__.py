"""Relations for the arcs of a tree."""
