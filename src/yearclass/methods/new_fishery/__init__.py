"""Mortality, selectivity and recruitment from one season's catch at age in a stock not fished before.

Source: Zuleta and Moreno, "Catch-at-age analysis applied to new fisheries: the case of Dissostichus eleginoides".
"""

from yearclass.methods.new_fishery.model import NewFishery

MODEL = NewFishery
