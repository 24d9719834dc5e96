# For the neural model, which starts near its goal.
name: adam
iterations: 3
batch_size: 64
learning_rate: 0.003
