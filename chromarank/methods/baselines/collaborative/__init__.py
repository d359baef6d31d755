"""The collaborative filter of BM3D: group similar blocks, shrink them in a 3-D transform, and aggregate."""
