"""Reasons to trust a model: scenarios, golden traces, proofs, mutants, and how much of it is logic."""
