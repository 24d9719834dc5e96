"""What the families of head automaton grammars share: the DMV, its richer relatives, and ensembles."""
