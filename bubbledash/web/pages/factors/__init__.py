"""The page at `/factors`."""
