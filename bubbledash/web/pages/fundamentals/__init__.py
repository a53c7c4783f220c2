"""The page at `/fundamentals`."""
