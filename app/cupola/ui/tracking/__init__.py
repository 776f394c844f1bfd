"""Tracking in the window: the objects, over the picture and in a list."""
