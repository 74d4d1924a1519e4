"""When did it shift?"""
