"""The sends to rooms, and their returns."""
