"""The compiled twins of `patches`, and the methods' compiled inner loops. Nothing else imports Numba."""
