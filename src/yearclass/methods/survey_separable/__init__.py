"""A separable model of survey indices at age.

Sources: Vázquez and Cerviño (1998), "Fishing mortality of cod in Flemish Cap calculated from survey results"; and,
for `form: surba`, the model of Needle's SURBAR program.
"""

from yearclass.methods.survey_separable.model import SurveySeparable

MODEL = SurveySeparable
