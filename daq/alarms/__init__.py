"""Judges what is wrong in the laboratory, and tells the people who are not in it."""
