"""Reasons to trust a model: scenarios, golden traces, and how much of it is logic."""
