"""Stored results: the trials and the layout of a results folder, and the cache."""
