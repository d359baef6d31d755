"""Match, gather, shrink and aggregate, in plain array code. This defines what the compiled `kernels` must compute."""
