"""The page at `/long-memory`."""
