"""What was watched when, and what a cache that knows only the past makes of it."""
