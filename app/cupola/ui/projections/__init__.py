"""From directions to pixels and back, for the scene's camera and for the picture."""
