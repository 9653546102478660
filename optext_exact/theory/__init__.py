"""Theory put to the test: claims, sweeps over graphs, and the hunt for worst cases."""
