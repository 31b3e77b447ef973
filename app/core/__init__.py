"""The mathematics: radio curve, placement, market. NumPy and SciPy only."""
