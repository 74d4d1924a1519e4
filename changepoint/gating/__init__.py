"""Is a benchmark now worse than it should be? Asked afresh at every build."""
