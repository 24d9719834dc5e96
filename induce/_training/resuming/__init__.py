"""What lets a run stop and go on: its folder, its record, checkpoints and signals."""
