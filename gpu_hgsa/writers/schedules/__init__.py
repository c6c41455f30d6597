"""A schedule's operations, as CSV, JSON or a workbook."""
