name: lbfgs
iterations: 100
history: 10
