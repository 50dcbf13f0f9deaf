"""One module for each graph format. Its `read` takes text or bytes, and gives an edge table."""
