# docs/configuration.md explains every key.
defaults:
  - _self_
  - model: dmv
  - optimizer: lbfgs

# With neither a release nor a training file, the data is the synthetic demo corpus.
data:
  root: null
  release: null
  treebanks: all
  train: null
  dev: null
  test: null
  tags: upos
  max_train_length: 15
  max_test_length: 15

constraints:
  depth: 1
  relaxation: 3
  depth_rule: oracle
  root: verb_otherwise_noun
  function_words: [ADP, AUX, CCONJ, CONJ, DET, PART, SCONJ]
  must_have_dependent: []
  length_bias: 0
  max_arc_length: null

decoder: viterbi
engine: auto
device: auto
threads: null
seed: 0

hydra:
  run:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
  sweep:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
  job:
    name: train
    chdir: false
