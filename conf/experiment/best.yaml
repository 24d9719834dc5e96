# @package _global_
# The most accurate setting, the same for every language. docs/results/accuracy.md says what it knows.
defaults:
  - override /model: ensemble

data:
  release: "1.1"

constraints:
  depth: 1
  relaxation: 3
  root: auto
  length_bias: 0.1
  head_rules: universal
  word_order: auto
  punctuation_bias: 1
  first_verb_bias: 1
  side_bias: 0
  closed_class_bias: 0
  when_parsing: true

optimizer:
  iterations: 40

model:
  members:
    - model: {name: dmv}
    - model: {name: neural, start: dmv, l2: 1, feats: [Case, VerbForm]}
      optimizer: &adam {name: adam, iterations: 3, batch_size: 64, learning_rate: 0.003}
    - model: {name: neural, start: dmv, l2: 1, feats: [Case, VerbForm], words: 40}
      optimizer: *adam
