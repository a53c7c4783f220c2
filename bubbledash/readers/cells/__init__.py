"""What a cell says: a date or a number, however it is written."""
