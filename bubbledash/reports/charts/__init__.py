"""The parts that every method's figures are drawn from."""
