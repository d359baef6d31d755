"""From a config to trials, scores, tables, figures and a report."""
