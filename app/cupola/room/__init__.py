"""Room responses: analysis, parameters and synthesis.

The methods are those of Alinaghi, Remaggi and Kim; docs/internals/methods/rooms.md describes them.
"""
