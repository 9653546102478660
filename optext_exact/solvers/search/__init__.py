"""The ordering search (docs/search.md)."""
