"""One module per page: read the controls, call `docking`, return views."""
