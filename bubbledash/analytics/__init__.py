"""The methods: numbers in, frozen results out, and no I/O."""
