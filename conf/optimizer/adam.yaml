# An iteration is one pass over the corpus.
name: adam
iterations: 30
batch_size: 64
learning_rate: 0.03
