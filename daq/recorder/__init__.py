"""The process that takes readings on schedule."""
