"""What the sieve and hydrometer methods share: their keys, the stack, and the joined curve."""
