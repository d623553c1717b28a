"""From bytes, workbooks and frames to a table of cells."""
