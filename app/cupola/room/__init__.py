"""Room responses: analysis, parameters and synthesis.

The methods are those of Alinaghi, Remaggi and Kim; docs/rooms.md describes them.
"""
