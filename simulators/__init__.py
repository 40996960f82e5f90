"""Soil physics behind wire-level fake instruments."""
