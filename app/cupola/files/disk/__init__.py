"""Using the file system safely: atomic writes, locks and temporary files."""
