format: 2
cited: Mahé and Darby (2000)
method: >-
  Numbers at age from an earlier assessment are carried forward at constant F, with Baranov's catch equation, a plus
  group and constant recruitment. Drawing numbers, weights, F and M from their error distributions turns the forecast
  into a probability profile.
assumptions:
  - The column headed PR is F itself.
  - Printed numbers are the medians of their lognormal errors. The paper does not say whether it took medians or means.
  - M is drawn separately for each age. Catch and stock weights share one draw.
  - The CVs of the oldest age are lost in the OCR; those of the age before are used.
  - The paper holds recruitment after 2000 constant. The CV of age 1 applies to the class of that age in 2000.
  - A normal draw that would make a weight, F or M negative is made again.
  - The starred numbers are printed already shrunk, so they are used as they stand. The XSA behind them is not printed.
  - Biomass is at 1 January.
errata:
  - The text credits extended survivors analysis to Pope (1999); the references have Shepherd (1999).
