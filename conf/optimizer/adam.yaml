# An iteration is one pass over the corpus.
name: adam
iterations: 50
batch_size: 256
learning_rate: 0.03
