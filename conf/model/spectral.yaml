# @package _global_
# Split head automata, learned from trees. docs/method/other-learners.md explains the keys.
model:
  name: spectral
  method: spectral_first
  trees_from: null
  states: 10
  noise: 4
  smoothing: 10
  iterations: 50

data:
  max_train_length: null
  max_test_length: null

# The trees take their place.
constraints:
  depth: null
  root: none
  function_words: []
  length_bias: 0
  head_rules: null
  punctuation_bias: 0
  first_verb_bias: 0
  when_parsing: false

decoder: mbr
