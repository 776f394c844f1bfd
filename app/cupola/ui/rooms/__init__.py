"""Rooms in the window: adding them, their editor, and each track's send."""
