format: 2
cited: Vázquez and Cerviño (1998)
method: >-
  Every survey index is the product of a cohort's first abundance, its survival so far and a catchability at age, with F
  the product of a year effect and partial recruitment. All parameters are fitted together to the log indices, and a
  bootstrap refits them to many perturbed surveys.
assumptions:
  - M is not stated; 0.2 is used.
  - F runs from one survey to the next.
  - F and partial recruitment are bounded at zero, and partial recruitment at 2. The paper mentions no bounds.
  - >-
    The paper drew errors from the survey's own covariance, given in a companion paper. Without it, residuals are
    resampled.
  - The log-transformed columns of Table 2 use log(1 + x), which fits the printed means where log(x) does not.
  - >-
    Without the survey, Table 3 and Table 2's standard errors come from the Jacobian at Table 2's estimates, with the
    variance that its SS implies. That takes the errors of all cells as independent and of one size.
  - The simulated survey is drawn from Table 2's estimates, with the error variance that its SS implies.
errata:
  - Table 1 prints N1992 and F1992 twice; the second of each is 1993.
  - Table 4 misnumbers its last three parameters, and its last value, the VPA's for 1997, has no label.
missing: >-
  The EU Flemish Cap survey's cod index at ages 1-8 in 1988-1997; and, for the bootstrap, the covariance between ages
  from NAFO SCR Doc. 98/6. Table 2's estimates, means and skews, and what the text says of skew and of the two modes
  of SS, all need them.
supply: Name the index under `survey`, and the covariance of the log indices under `survey_covariance`.
