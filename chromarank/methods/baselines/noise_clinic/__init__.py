"""The parts of the Noise Clinic: its estimate of the noise, and the NL-Bayes filter that removes it."""
