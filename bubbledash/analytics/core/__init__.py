"""What the methods share: results, signals, episodes, the ADF engine, the sieve, threads and compiling."""
