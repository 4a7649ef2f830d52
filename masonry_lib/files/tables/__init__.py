"""Tables as spreadsheets and loggers save them: their headers, numbers and times."""
