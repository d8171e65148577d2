"""Puts the engine to work: sets of runs, traces and experiments."""
