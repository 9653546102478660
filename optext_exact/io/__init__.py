"""Files: reading graphs, values and allocations, and writing them."""
