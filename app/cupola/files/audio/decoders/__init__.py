"""The decoders behind `AudioReader`."""
