method: >-
  The fall of each cohort between two surveys gives an apparent Z, and catch over the survey's fishable biomass gives
  effort. A line of Z on effort at each age then predicts survival at any effort, which yields an equilibrium yield
  curve, its reference points and short-term catches, with no VPA and no value for M.
assumptions:
  - Z and effort are paired as in the paper. For other stocks the default aligns them by the survey's timing.
  - The yield curve uses biomass at the time of the survey, up to the oldest age of Table 1.
  - In the regressions taken from the prose, the slope at age 3 is halfway between those at ages 2 and 4.
  - >-
    The simulated stock follows those regressions, Table 1, and an effort history shaped after the text. Its recruitment
    and its survey errors are random.
errata:
  - There is no Figure 8.
  - >-
    A year's Z comes from that autumn's survey and the next, so it falls mostly in the following year, while the effort
    paired with it is that of the year itself.
missing: >-
  The Canadian autumn survey of Greenland halibut at age, 1978-1997, in thousands (NAFO SCR Doc. 98/47), and the yearly
  catches in tonnes.
supply: Name them under `survey` and `catch_total`.
