"""The Listen workspace: building a listening test, running it, and its results."""
