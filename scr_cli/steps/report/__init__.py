"""report: the HTML page and the workbook."""
