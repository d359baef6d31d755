"""Reproductions of five papers on low-rank colour image restoration."""
