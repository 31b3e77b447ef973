"""One module for each question, which ends in the record that routes and studies share."""
