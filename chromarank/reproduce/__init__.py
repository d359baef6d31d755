"""From a config to trials, scores, comparisons with print, tables, figures and a report."""
