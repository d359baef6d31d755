"""The inner loops that only baselines use."""
