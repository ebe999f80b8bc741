"""One drawing for each family of procedures."""
