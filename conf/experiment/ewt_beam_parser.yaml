# @package _global_
# The supervised parser on English-EWT, with gold tags and sentences of every length.
defaults:
  - override /model: beam_parser
  - _self_

data:
  release: "2.15"
  treebanks: English-EWT
  max_test_length: null
