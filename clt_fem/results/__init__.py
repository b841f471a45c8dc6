"""What every method returns: fields, peaks and their flags."""
