"""Warn me next time: monitors that watch a stream."""
