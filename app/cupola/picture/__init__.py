"""Mixing to picture: synchronisation, tracking, and finding sounds for what is seen."""
