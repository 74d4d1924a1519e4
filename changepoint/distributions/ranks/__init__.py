"""Null laws of sign and rank statistics: every order of the scores is as likely."""
