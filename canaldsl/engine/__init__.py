"""From a checked system to a flat program, and the machine that runs it on the kernel."""
