"""Monte-Carlo estimators and layout profiles: pure, seeded functions over numba kernels."""
