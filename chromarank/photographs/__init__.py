"""Cleaning a folder of photographs into a copy of it. Start reading at `job.py`."""
