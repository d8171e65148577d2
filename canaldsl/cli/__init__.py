"""The command line: a module for each command, and a table of their flags."""
