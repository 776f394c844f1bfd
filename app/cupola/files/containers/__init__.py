"""The chunks, boxes, pages and frames of media files."""
