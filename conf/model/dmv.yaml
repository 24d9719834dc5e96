# The featurized dependency model with valence.
name: dmv
start: uniform
l2: 10
words: 0
feats: []
