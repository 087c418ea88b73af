"""Solvers that start from scratch."""
