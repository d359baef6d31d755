"""The methods, metrics, data sets and degradations that the YAML files describe, as objects that can be called."""
