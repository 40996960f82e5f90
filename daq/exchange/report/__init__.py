"""The PDF report of any method."""
