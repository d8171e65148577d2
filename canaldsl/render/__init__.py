"""Results as people and programs read them. Users' text is never taken for markup."""
