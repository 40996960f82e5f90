"""A seeded campaign of faults against a real recorder process: `python -m benchmarks.campaign`."""
