"""Microphone arrays, locating a sound in a bed, and extracting a beam."""
