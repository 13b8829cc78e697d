"""The default method: the paper's frame of descents and escapes, with stronger moves."""
