"""Soil mechanics as pure functions on numbers and arrays."""
