"""Singular value shrinkage of one large matrix, such as a channel of an image. `shrinkage.py` is the way in."""
