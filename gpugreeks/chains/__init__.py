"""Option chains: from a file as a vendor wrote it to implied vols and Greeks.

    files/       a container's cells, as a grid
    layout       the table in the grid, its notes, and one contract a row
    columns      the candidates for each role, by the words of their headers
    evidence     which candidate the rest of the file bears out
    contracts    the standard table, with its quotes and its timing
    market       each row's forward and exercise
    pricing      vols and Greeks
    checks       the finished table, against all that the file says twice

These modules need the `tables` extra; `interface` imports them when they are first used.
"""
