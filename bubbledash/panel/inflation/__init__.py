"""Consumer price indexes, and the choice of one to deflate a panel by."""
