"""What a source's directivity and distance do to its sound."""
