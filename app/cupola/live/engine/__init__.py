"""The engine process, which renders and plays. `live.playback` starts it."""
