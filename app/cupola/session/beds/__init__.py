"""Edits to beds, and to the tracks that are made from them."""
