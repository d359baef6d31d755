"""A vector type for Numba and its operations, with which one small problem is solved in each lane."""
