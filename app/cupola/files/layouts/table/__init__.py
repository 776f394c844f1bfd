"""Speaker layouts in CSV files and spreadsheets."""
