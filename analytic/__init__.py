"""Answers by formula. Nothing here draws a random number."""
