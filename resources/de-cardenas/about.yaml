format: 2
cited: de Cárdenas, Motos and Junquera (1999)
method: >-
  The fall of each cohort between two surveys gives an apparent Z, and catch over the survey's fishable biomass gives
  effort. A line of Z on effort at each age then predicts survival at any effort, which yields an equilibrium yield
  curve, its reference points and short-term catches, with no VPA and no value for M.
assumptions:
  - Z and effort are paired as in the paper. For other stocks the default aligns them by the survey's timing.
  - The effort of 1978, which has no survey before it, is its catch over its own survey's biomass.
  - The yield curve uses biomass at the time of the survey, up to the oldest age of Table 1.
  - The paper describes short-term catches but prints none. Ours are among the fit's estimates.
  - In the regressions taken from the prose, the slope at age 3 is halfway between those at ages 2 and 4.
  - >-
    The simulated stock follows those regressions, Table 1, and an effort history shaped after the text. Its recruitment
    and its survey errors are random.
errata:
  - There is no Figure 8.
  - The Methods give the survey's years as 1978-96, but the Results discuss its biomass in 1997.
  - >-
    A year's Z comes from that autumn's survey and the next, so it falls mostly in the following year, while the effort
    paired with it is that of the year itself.
missing: >-
  The Canadian autumn survey of Greenland halibut at age, 1978-1997, in thousands (NAFO SCR Doc. 98/47), and the yearly
  catches in tonnes. Figures 1-7 and 9 and the annex need them. So do the conclusions that fish recruit earlier than the
  mesh implies, and that the method can give this stock no SSB projection.
supply: Name them under `survey` and `catch_total`.
