"""From text to a checked model: parse, outline, override, then check names, units and values."""
