"""Scenarios: the checked description of a study, one module for each kind."""
