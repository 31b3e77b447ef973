"""From a scenario to the objects of the mathematics."""
