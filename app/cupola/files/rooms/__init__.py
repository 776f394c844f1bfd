"""Room files and measured impulse responses."""
