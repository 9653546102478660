"""A user's own function: its name, its import, its seed, and its way to a worker."""
