"""Mathematics that several models share."""
