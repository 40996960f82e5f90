"""Plays a stored run back, showing at each moment only what was known then."""
