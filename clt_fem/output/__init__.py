"""Results on their way out: tables, VTU, solver decks, figures, the viewer and reports."""
