"""OPT-EXT with permitted places, weights and several sources, in indices and integers."""
