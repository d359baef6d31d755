"""What is done to a group. Each solver is written twice: plainly in NumPy, and in lanes."""
