"""Learning from trees: a linear model of arcs that corrects an unsupervised grammar, its guide."""
