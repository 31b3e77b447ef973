"""One module for each question: its flags, its call to the API's service, and its text."""
