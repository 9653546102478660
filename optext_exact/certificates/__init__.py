"""Proofs of an upper bound, and the checker that needs no solver (docs/certificates.md)."""
