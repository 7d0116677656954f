"""Answers by sampling, each with its standard error. Nothing here uses a formula of `analytic`."""
