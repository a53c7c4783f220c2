"""Users, and what each has saved."""
