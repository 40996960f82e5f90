"""Reads what people write: encodings, TOML, forms, quantities and times."""
