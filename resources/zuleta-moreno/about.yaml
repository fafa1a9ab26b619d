method: >-
  In a stock that was never fished, numbers fall with age by M alone, so one season's age composition reflects M, F and
  selectivity. These are fitted by least squares, with a dome for selectivity and penalties that hold M, the dome's
  shape and the age of half selection near outside values. Total catch then gives recruitment, and F0.1 a first TAC.
assumptions:
  - The season's length, tau, is not printed as a number. September to June is taken as 10/12 of a year, and Delta as 0.
  - The dome is scaled to 1 at the most selected whole age.
  - Published sums of squares are taken to be without the penalties.
  - The runs at lower M keep t_c and b0 of the first run.
  - The start of the Nelder-Mead search is not printed; ours comes from the data.
  - Section 5 prints no TAC. Ours uses weight at mid-year from the growth curve, with exponent 3.
errata:
  - Equation 10 has a stray -0.5 in a denominator. The penalty is (r(t_c) - 0.5) squared.
  - In Table 1 the dot of the catches separates thousands.
  - The published points are not minima. F is barely identified, and the search was stopped at a loose tolerance.
  - The points given for the runs at lower M do not meet the constraint on t_c.
