"""How the package keeps its own data: where it lies, its checksums, and writing that is whole or absent."""
