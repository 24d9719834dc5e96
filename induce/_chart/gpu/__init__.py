"""The DMV's chart as Triton kernels: a thread for each span, and a launch for each width."""
