"""From CSV text, workbooks and data frames to one kind of table."""
