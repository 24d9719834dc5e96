"""What `import induce` offers for training and parsing."""
