"""Linear models over hashed features, for whatever learns from trees or tags."""
