"""From a table to the positions of sites and their service area."""
