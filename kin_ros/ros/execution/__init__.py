"""Carrying a goal from its message to a verdict: planning, sending, watching and stopping."""
