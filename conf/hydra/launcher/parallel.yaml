# A job on each core of this machine. Needs the extra `joblib`.
defaults:
  - joblib

# Jobs are long and uneven, so a free worker takes one at a time.
batch_size: "1"
