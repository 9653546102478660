"""A model that its user has extended: read exactly, solved by an engine that can, and checked."""
