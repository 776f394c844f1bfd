"""What a file's channels are. `identify` is the one place that decides; `tagging` writes it."""
