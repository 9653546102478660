"""Files, generators and the catalogue: from what users keep to an `Instance`, and back."""
