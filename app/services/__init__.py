"""From a validated request to its response, for the routes and the command alike."""
