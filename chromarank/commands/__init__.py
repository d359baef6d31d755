"""What the two front doors do: each command joins `reproduce` to `reporting`."""
