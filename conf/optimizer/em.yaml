# Each M-step fits the feature weights to the expected counts with a few L-BFGS iterations.
name: em
iterations: 100
m_step_iterations: 20
