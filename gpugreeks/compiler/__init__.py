"""Elementwise floating-point expressions: the graph, its passes and its printers."""
