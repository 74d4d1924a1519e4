"""When did it shift? The estimate, its confidence set and its posterior."""
