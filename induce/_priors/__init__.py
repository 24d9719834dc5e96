"""What weighs a tree besides the grammar."""
