"""The twin of BM3D's collaborative filter. `filtering.py` is the way in."""
