"""What the families of head automaton grammars share: the DMV and its richer relatives."""
