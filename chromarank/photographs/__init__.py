"""Cleaning a folder of photographs into a copy of it. `command.py` is the way in."""
