"""How every engine numbers sides and actions, and the grid on which it compares trees."""

LEFT, RIGHT = 0, 1
STOP, GO = 0, 1

# Multiples of 1 / GRID add up exactly in float64, in any order, while the sum stays below 2**21.
GRID = 2.0**32
