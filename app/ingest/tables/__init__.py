"""From rows of cells to named columns and numbers."""
