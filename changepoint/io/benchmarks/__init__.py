"""The output of benchmark tools, as a series for each benchmark."""
