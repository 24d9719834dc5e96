# The DMV, with a distribution of its own for the first dependent on each side.
name: extended_valence
start: dmv
start_iterations: 50
l2: 10
words: 0
feats: []
