"""The page at `/clusters`."""
