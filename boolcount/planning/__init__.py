"""Deciding what runs.

`methods/` says what each method can count, and turns a query into a `Plan` of jobs. `scheduler.py`
lets the methods contend for a count. `forecast.py` predicts their times, for `--estimate` and to
refuse a hopeless count. Seconds here are those of two cores of a recent server.
"""
