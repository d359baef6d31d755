"""PRISM, the project's own denoiser. `method.py` is the way in."""
