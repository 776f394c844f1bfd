"""Stereo clips to Ambisonic beds, in the window."""
