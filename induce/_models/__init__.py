"""The families of models, and how a model is saved and applied."""
