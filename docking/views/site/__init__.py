"""The site editor: its panel and map, and what the server tells the scripts in assets/site."""
