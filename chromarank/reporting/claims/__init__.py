"""The claims that a paper declares, evaluated on our scores."""
