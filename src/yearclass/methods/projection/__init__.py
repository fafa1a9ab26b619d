"""Catch and stock projection with risk, and the catch-option table.

Source: Mahé and Darby (2000), "Greenland halibut in NAFO Subarea 2 and Divisions 3KLMNO - short-term and medium-term
projections from an extended survivor analysis".
"""

from yearclass.methods.projection.model import Projection

MODEL = Projection
