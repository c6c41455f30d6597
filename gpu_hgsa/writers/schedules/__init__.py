"""A schedule's operations and jobs, as CSV, JSON or a workbook."""
