"""Paints what is in space, for every view that shows it: the floor, sources, paths, speakers."""
