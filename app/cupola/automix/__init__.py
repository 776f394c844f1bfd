"""Automatic unmasking, by panning by frequency and by place and directivity (Tom, 2019).

`spectra` reads the tracks once, and `mix` gives them a session's faders. `panning` and
`placing` are quick models of the renderer, in which the `swarm` lowers the `cost`. `hearing` asks
the renderer itself, to hold the loudness and to check the result with `mpeg`. `run` joins them.
"""
