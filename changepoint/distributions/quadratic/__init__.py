"""Weighted sums of chi-squares: the law of every quadratic statistic."""
