"""The parts of GID: its affinities, and the global filter by Nyström's method."""
