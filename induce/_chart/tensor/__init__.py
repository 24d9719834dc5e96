"""The chart in tensor operations, on any device and in any semiring: the readable reference."""
