"""Edits to clips and their crossfades."""
