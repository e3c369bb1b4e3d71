"""Prints a program as LLVM IR, on explicit vectors."""
