"""The recorder's and the store's speed and size: `python -m benchmarks.recorder.NAME`."""
