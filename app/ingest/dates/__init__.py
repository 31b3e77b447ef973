"""Dates and times as people write them, and the steps of time that they mark."""
