"""Ambisonic decoders, with one module for each method."""
