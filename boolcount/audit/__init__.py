"""Holding the steps that methods share against the reference.

Two methods that count one wrong circuit agree. So a run of `verify` stands only once each shared
step that it took has been compared with the reference, at its own n and at small ones.
"""
