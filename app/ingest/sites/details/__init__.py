"""What a site list says besides positions: labels, heights, powers, sectors, traffic, filters."""
