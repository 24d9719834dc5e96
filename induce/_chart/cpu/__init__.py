"""The chart as compiled CPU kernels: one for the DMV, and one for any head automata."""
