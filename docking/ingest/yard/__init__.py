"""A terminal's files: its blocks, and the inventories of what stands in them."""
