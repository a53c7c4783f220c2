"""Figures, plain-language findings and exports. A result goes in; nothing here computes a test."""
