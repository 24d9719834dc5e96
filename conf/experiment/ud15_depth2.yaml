# @package _global_
# The protocol of Noji's thesis, chapter 5, with a stack of two elements.
defaults:
  - override /model: dmv
  - override /optimizer: lbfgs

data:
  release: "1.1"
  max_train_length: 15
  max_test_length: 15

constraints:
  depth: 2
  relaxation: 1
  root: verb_otherwise_noun
  length_bias: 0

decoder: viterbi
