"""The Masking view and the Automix dialog. `commands` is all that the window loads at its start."""
