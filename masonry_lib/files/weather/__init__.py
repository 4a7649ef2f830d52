"""Weather files of any format, as one hourly record."""
