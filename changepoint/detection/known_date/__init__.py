"""Tests of a shift at a date that was named beforehand."""
