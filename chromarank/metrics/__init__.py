"""Image quality metrics, one module for each."""
