"""report.html: all that a run found, on one page that works offline."""
