"""Each kind of file: its options, and what is made of it."""
