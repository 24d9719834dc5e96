# @package _global_
# Mareček's Gibbs sampler, for any tag set. docs/method/other-learners.md explains its keys.
model:
  name: reducibility
  edge: 1
  fertility: 0.01
  distance: 1.5
  reducibility: 1
  word_frequency: true
  default_score: 0.03
  corpus: null
  iterations: 100
  chains: 4
  burn_in: 20
  samples: 30
  projective: false

# The sampler uses none of them.
constraints:
  depth: null
  root: none
  function_words: []
  length_bias: 0
  head_rules: null
  punctuation_bias: 0
  first_verb_bias: 0
  when_parsing: false

decoder: viterbi
# Parsing is sampling too, and costs as much as training.
dev_every: null
