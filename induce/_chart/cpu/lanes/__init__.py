"""The fast kernel: a block of sentences at a time, one in each vector lane."""
