"""A session's video and its tracked objects."""
