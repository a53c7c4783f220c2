"""The dataset library, the cache and jobs: the only code that knows where things are stored."""
