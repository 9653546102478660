"""Seeded graphs and values, by names such as `grid:10x10` and `skewed`."""
