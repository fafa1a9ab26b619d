"""MSY reference points: at equilibrium, and from a stochastic simulation as in ICES's EqSim."""

from yearclass.methods.msy.model import Msy

MODEL = Msy
