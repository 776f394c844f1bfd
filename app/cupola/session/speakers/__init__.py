"""Edits to a session's speakers."""
