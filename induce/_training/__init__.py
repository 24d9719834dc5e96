"""One run: optimizers and the loop around them."""
