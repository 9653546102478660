"""The named graphs of the literature, and fetching them."""
