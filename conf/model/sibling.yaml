# Each dependent depends on the one before it.
name: sibling
start: dmv
l2: 10
words: 0
feats: []
