"""Loading and fetching images, and degrading them."""
