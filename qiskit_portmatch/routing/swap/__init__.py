"""The swap router, from `_routing.py` down to `_router.py`, and the blocks that it moves."""
