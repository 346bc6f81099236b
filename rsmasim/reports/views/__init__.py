"""Results for readers and for other programs: figures, tables and exports."""
