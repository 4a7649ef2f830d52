"""Tables as spreadsheets and loggers save them: their headers, numbers and times."""

from .sheets import NoHeaderError, Sheet, read_sheet

__all__ = ["NoHeaderError", "Sheet", "read_sheet"]
