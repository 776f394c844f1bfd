"""Edits to a session's video and its tracked objects."""
