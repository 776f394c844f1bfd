"""The Library panel: finding sounds, prelistening to them, and putting them in the mix."""
