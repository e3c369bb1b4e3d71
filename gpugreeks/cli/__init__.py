"""The `gpugreeks` command: a file for each subcommand."""
