"""Scores that an earlier run recorded, and whether they still hold."""
