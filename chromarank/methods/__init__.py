"""The restorers: each is one function on float64 images of 0-255, set up by one file in conf/method."""
