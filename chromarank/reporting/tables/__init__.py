"""Lay tables out once, as sheets, and render those as Markdown, LaTeX or text."""
