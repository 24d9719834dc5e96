# The DMV, with a distribution of its own for the first dependent on each side.
name: extended_valence
start: dmv
l2: 10
words: 0
feats: []
