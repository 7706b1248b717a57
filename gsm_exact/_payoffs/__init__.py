"""Payoff functions: as text, as sympy objects, inverted, and compiled to numbers."""
