"""Files that come with no word on what they are: what each holds, and the scenario that they make together."""
