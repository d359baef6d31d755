"""What the patch-based baselines have in common: patches, clusters and Gaussian mixtures."""
