# @package _global_
# Split head automata on English-EWT's XPOS tags. Sweep over model.method for the table of docs/results/other-settings.md.
defaults:
  - override /model: spectral
  - _self_

data:
  release: "2.15"
  treebanks: English-EWT
  tags: xpos
