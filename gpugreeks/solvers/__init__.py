"""Models run backwards: from a price to the vol that gives it."""
