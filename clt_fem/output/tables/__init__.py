"""Tables as text, for the terminal, the report and a notebook alike."""
