"""A chunk's trials fall into independent runs, whose scatter gives its error."""

REPLICATES = 32
MAX_REPLICATE_TRIALS = 4096
