format: 2
cited: Zuleta and Moreno
method: >-
  In a stock that was never fished, numbers fall with age by M alone, so one season's age composition reflects M, F and
  selectivity. These are fitted by least squares, with a dome for selectivity and penalties that hold M, the dome's
  shape and the age of half selection near outside values. Total catch then gives recruitment, and F0.1 a first TAC.
assumptions:
  - In Table 1 the dot of the catches separates thousands.
  - The season's length, tau, is not printed as a number. September to June is taken as 10/12 of a year, and Delta as 0.
  - The dome is scaled to 1 at the most selected whole age.
  - >-
    At the published parameters, the sum of squares is taken without the penalties, which their rounding alone would
    set off. That of a converged fit includes them.
  - >-
    The runs at lower M keep b0 = 1.6. Their t_c is not printed; a = 20 with b = 1.6 puts half selection at age 9.46,
    so they are refitted at 9.5.
  - The start of the Nelder-Mead search is not printed; ours comes from the data.
  - Section 5 prints no TAC. Ours uses weight at mid-year from the growth curve, with exponent 3.
  - Section 7 proposes weighting by variance. That fit is given beside the others; the paper has no number for it.
errata:
  - Equation 10 has a stray -0.5 in a denominator. The penalty is (r(t_c) - 0.5) squared.
