"""The state-space assessment model of SAM.

Sources: Nielsen and Berg (2014), and for correlated observations Berg and Nielsen (2016).
"""

from yearclass.methods.state_space.model import StateSpace

MODEL = StateSpace
