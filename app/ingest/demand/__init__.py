"""Maps of where the users are: read from files, stored as arrays, and cut to a service area."""
