"""Benchmarks, one module for each subject."""
