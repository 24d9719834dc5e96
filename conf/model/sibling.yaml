# Each dependent depends on the one before it.
name: sibling
start: dmv
start_iterations: 50
l2: 10
words: 0
feats: []
