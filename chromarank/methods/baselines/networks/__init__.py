"""The convolutional denoisers. They need the extra `cnn`."""
