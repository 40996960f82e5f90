"""Bytes to readings: protocols with no I/O in them, and the ports that carry them."""
