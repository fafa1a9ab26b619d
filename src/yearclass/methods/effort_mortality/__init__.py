"""Apparent total mortality regressed on effort (catch over survey biomass), and projections from it, without a VPA.

Source: de Cárdenas, Motos and Junquera (1999), "A simple method to project catches, in the absence of VPA".
"""

from yearclass.methods.effort_mortality.model import EffortMortality

MODEL = EffortMortality
