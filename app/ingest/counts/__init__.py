"""From a table to the views of videos or the shares of retailers."""
