"""Guided capture: a bench test filled in weighing by weighing, straight from the balance."""
