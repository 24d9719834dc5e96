"""Sharing one run among processes."""
