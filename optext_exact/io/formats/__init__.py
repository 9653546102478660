"""A reader for each graph format. `registry` lists them and tells them apart."""
