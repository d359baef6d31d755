"""The parts of GID: its prefilter, and the global filter by Nyström's method."""
