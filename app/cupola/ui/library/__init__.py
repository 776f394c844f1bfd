"""The Library panel: finding sounds, trying them, and putting them in the mix."""
