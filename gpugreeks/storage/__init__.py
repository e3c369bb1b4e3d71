"""Surfaces on disk, written tile by tile. A result appears whole or not at all."""
