"""Copying a run's measurements to wandb."""
