"""What turns a price formula into a model: its rules, its Greeks and its programs."""

from gpugreeks.modelling import pickling

pickling.register()
