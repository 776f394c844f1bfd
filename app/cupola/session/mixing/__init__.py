"""Edits to the strips, groups and rooms of a session."""
