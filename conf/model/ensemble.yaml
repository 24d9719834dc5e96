# @package _global_
# A member may have its own `model`, `optimizer` and changes to the `constraints`. Each gets its own seed.
model:
  name: ensemble
  members:
    - constraints: {depth: 1, relaxation: 3}
    - constraints: {depth: 1, relaxation: 4}
    - constraints: {depth: 2, relaxation: 1}

decoder: mbr
