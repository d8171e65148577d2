"""Pictures, through matplotlib. Only `canvas` may be imported before it is known to be installed."""
