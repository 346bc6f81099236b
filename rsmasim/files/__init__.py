"""Users' files, read as people really save them, or refused with file, row and cause."""
