"""Stereo to Ambisonics: where each tile of the sound came from, and how much of it is ambience."""
