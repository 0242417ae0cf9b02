"""From limb readings to an index, a category and a verdict."""
