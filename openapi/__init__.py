"""The API's committed description, and the tools that keep it."""
