"""Speed, as ratios to peers in the same run. `make bench` runs these; ONLY=name picks some."""
