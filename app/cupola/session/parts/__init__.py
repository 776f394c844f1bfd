"""The values that the tracks and the session of `model` are made of."""
