"""The present-value model's inputs: built from US publishers' files, or read from a template."""
