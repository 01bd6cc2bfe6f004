"""The simulated arm and its controller's rules."""
