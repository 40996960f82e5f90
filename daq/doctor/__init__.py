"""Answers "can I go home?"."""
