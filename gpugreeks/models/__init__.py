"""The mathematics: one file per model, with no backend, dtype or dispatch in sight."""
