"""Where is it now? Estimates of the current mean."""
