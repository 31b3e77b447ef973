"""A study's results: one type for each question, which knows how to show itself."""
