# @package _global_
# The supervised transition-based parser. docs/method/other-learners.md explains its keys.
model:
  name: beam_parser
  system: left_corner
  features: full
  xpos: true
  forms: true
  beam: 8
  epochs: 6
  depth: null

data:
  max_train_length: null

# Gold trees take their place.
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
