"""Sentences, file formats, UD releases and their preparation for training."""
