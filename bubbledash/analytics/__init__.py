"""The methods: numbers in, frozen results out.

They read no user's files and use no network. They touch the disk only to read shipped data (the risk model's
coefficients, and the gazetteer through `geo`) and to cache compiled kernels (`core/kernel_cache.py`).
"""
