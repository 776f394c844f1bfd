"""The sound library: an index of the user's folders, its search, and sounds put to use."""
