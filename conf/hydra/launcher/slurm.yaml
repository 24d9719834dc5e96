# A Slurm job array. Needs the extra `submitit`. Add hydra.launcher.partition=… as your cluster requires.
defaults:
  - submitit_slurm

cpus_per_task: 2
mem_gb: 4
timeout_min: 60
# A job that runs out of time is requeued, and goes on from its checkpoint.
max_num_timeout: 24
array_parallelism: 64
