"""The subcommands of `induce`, a module for each."""
