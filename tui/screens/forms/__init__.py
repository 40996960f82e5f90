"""The form that is made from any method's sheet model."""
