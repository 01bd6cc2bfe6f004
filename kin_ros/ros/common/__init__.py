"""What the nodes and the client share."""
