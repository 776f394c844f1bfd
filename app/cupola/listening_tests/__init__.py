"""Listening tests: their design, the sound of their conditions, the answers and the results."""
