"""Runs an experiment's designs and options, and compares them."""
