"""How many times did it shift? Several changes in untidy noise."""
