"""Run trials, and keep what they give."""
