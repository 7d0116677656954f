"""Synthetic data, made by seeded code: the files that the guides name, and the generators behind them."""
