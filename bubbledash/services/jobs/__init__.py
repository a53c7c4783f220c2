"""Long work in the background, and the cache of its results."""
