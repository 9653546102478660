"""The formulations, written once and free of any engine."""
