"""Reading text, JSON and CSV as people save them."""
