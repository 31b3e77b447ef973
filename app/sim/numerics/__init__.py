"""What kernels are made of: compiling, vector mathematics and random streams."""
