"""The `changepoint` command."""
