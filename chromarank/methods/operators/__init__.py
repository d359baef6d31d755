"""Steps on whole images that several methods share."""
