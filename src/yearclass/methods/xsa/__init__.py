"""Extended Survivors Analysis: a VPA tuned to survey indices.

Sources: Shepherd (1999), "Extended survivors analysis: an improved method for the analysis of catch-at-age data and
abundance indices"; and Darby and Flatman (1994), the user guide of the Lowestoft VPA program, version 3.1.
"""

from yearclass.methods.xsa.model import Xsa

MODEL = Xsa
