"""Finding things in a video and following them. Only `run` may be imported without the extra."""
