"""The geometry of a video: how its picture lies on the sphere."""
