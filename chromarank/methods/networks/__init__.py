"""Running a PyTorch network, whether it is a rival or a user's. This needs the extra `cnn`."""
