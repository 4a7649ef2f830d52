"""Cells from photographs, drawings and scans."""
