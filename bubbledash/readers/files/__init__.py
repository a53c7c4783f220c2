"""Bytes in any format, to a grid of cells."""
