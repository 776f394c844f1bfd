"""Measurements of a session, a layout or a room, for plots and reports."""
