"""True optima, certificates and approximation gaps for OPT-EXT."""

__version__ = "1.0.0"
