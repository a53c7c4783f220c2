"""The page at `/date-stamping`."""
