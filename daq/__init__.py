"""Configuration, recording, storage, test methods and file exchange."""
