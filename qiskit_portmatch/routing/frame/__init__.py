"""The frame router, from `_routing.py` down to `_router.py`."""
