"""What a user describes: the case."""
