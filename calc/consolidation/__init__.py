"""One-dimensional consolidation: the time curve of an increment and the whole test."""
