"""Theory put to the test: claims, the enumeration of graphs, and the hunt for worst cases."""
