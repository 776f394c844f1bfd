"""Speaker layout files, with one module for each format."""
