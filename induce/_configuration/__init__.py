"""From Hydra's YAML files and overrides to checked settings, for the command and for Python alike."""
