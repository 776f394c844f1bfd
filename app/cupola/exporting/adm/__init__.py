"""Exporting an ADM master."""
