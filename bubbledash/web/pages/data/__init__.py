"""The page at `/data`."""
