"""The video: its view, the tools and overlays on it, and its lane in the timeline."""
