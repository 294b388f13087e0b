"""Plans for demands both ways, for UEs that pick their own cell, and for MIABs on their donor's channel."""
