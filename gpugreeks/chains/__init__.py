"""Option chains: from a file as a vendor wrote it to implied vols and Greeks.

    files -> layout -> contracts -> timing -> pricing -> export

These modules need the `tables` extra; `interface` imports them when they are first used.
"""
