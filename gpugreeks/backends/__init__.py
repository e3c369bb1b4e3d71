"""Ways to run a program. A backend knows no model."""
