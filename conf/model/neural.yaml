# @package _global_
# The sibling model with its weights from a network, which starts from a DMV's expected counts.
defaults:
  - override /optimizer: adam_briefly

model:
  name: neural
  start: dmv
  start_iterations: 50
  l2: 1
  words: 0
  feats: []
  dimensions: 32
