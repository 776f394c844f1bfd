"""What shapes a track's place and image, and edits to it."""
