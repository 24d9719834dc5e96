"""The chart as compiled CPU kernels: one in vector lanes for our grammars, and one for any head automata."""
