"""Did it shift? The tests, their null laws and their power."""
