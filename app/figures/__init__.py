"""The eight result figures of the paper: `data` computes them, `drawing` needs Matplotlib."""
