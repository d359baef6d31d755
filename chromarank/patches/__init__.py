"""Match, gather, shrink and aggregate, for NumPy and PyTorch alike. This defines what the `kernels` must compute."""
