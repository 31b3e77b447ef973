"""From a file's bytes to a stored upload, and back to arrays."""
