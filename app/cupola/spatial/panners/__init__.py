"""Amplitude panners, which give each speaker a gain for a direction or a place."""
