"""Speed and memory measurements. Run them all with `make bench`."""
