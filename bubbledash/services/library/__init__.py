"""The datasets and their releases: how they are stored, and how they arrive."""
