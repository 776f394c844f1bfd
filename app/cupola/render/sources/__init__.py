"""Panning the tracks onto the bus."""
