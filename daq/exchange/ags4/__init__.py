"""Results as an AGS4 4.1.1 data file."""
