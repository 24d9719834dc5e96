"""The learners, their constraints, and how they are saved and applied."""
