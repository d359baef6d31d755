"""Tables, figures, claims and the page, each a function of `Results`, and the folder that they are written to."""
