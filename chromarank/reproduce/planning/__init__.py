"""From a request to the list of trials, and to the tables and figures that show them."""
