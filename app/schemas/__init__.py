"""Requests and responses, with their units, limits and examples."""
