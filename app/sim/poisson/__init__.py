"""Estimators on Poisson sites."""
