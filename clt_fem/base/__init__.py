"""Units, text, files, errors and tensors: what everything else builds on."""
