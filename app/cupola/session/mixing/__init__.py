"""The equaliser, dynamics, groups and rooms of a session, and edits to them."""
