"""Results as files, with the record and the commands that repeat them."""
