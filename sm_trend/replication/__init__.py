"""The papers' tables, recomputed: ``python -m sm_trend.replication [paper]``.

Only that command is public.
"""
