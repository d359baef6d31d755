"""The steps that the methods are built from: the proximal maps of their priors and data terms, on either back end."""
