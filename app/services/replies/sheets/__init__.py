"""The sheets of a workbook, and how they are written."""
