"""Building blocks that know nothing of chips, protocols or panels."""
