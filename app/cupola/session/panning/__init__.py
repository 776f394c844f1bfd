"""Edits to a track's place, image and directivity."""
