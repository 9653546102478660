"""The paper's algorithms, each a plain function from a problem to a placement."""
