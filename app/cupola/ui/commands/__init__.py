"""The commands of the File and Edit menus."""
