"""Exact methods behind one protocol (`ledger`) and one registry (`registry`)."""
