"""The pages of the monitor: the map, one region, and the track record."""
