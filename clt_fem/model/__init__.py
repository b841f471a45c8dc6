"""What a user describes, and the result that every method returns."""
