"""Fixed schedules for dense layers and for commuting ones."""
