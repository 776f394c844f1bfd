"""Automatic unmasking, by panning by frequency and by place and directivity (Tom, 2019).

`spectra` reads the tracks once, and `sources` gives them a session's faders. `pan_model` and
`place_model` are quick models of the renderer, in which the `swarm` lowers the `cost`.
`transfer_functions` asks the renderer itself, to hold the loudness and to check the result with
`mpeg`. `run` joins them.
"""
