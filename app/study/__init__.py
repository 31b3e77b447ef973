"""A scenario, its files and the analyst's decisions: what the command and the library share."""
