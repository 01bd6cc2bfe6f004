"""The blocking Python client."""
