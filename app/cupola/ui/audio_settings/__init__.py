"""The Audio Settings dialog."""
