"""Ambisonics on headphones."""
