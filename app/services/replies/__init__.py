"""The parts that answers share, and their tables and workbooks."""
