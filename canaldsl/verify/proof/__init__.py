"""Proves or refutes properties of a model's rules, by driving the kernel through every order of events."""
