"""The little that methods, data sets and metrics all need."""
