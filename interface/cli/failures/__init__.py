"""The commands that start from an operator's own tables."""
