"""One change point for several series: the work behind ``joint=True``."""
