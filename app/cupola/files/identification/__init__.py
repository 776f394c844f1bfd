"""Deciding what a file's channels are, from its metadata, its name and its signal."""
