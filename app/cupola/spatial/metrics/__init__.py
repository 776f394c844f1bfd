"""Measures of how well a layout and its decoder play."""
