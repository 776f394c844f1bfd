"""Aligning a recording with the camera, in time and in angle."""
