"""Microphone arrays, and their encoders to Ambisonics."""
