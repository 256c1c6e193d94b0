"""The page and its JSON API. The server holds no traces: each request brings all that it needs."""
