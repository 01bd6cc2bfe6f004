"""The IK methods, one for each kind of geometry."""
