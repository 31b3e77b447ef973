"""Each question's request and answer."""
