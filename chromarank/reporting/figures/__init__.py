"""Figures: a few general kinds that papers declare, and the plots that come with tables and sweeps."""
