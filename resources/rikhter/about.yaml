method: >-
  A VPA, run with three choices of M, gives each year class's strength at age 2. Strength times yield per recruit is
  what a class yields over its life, and the usual share of each age in the catch says how much of that falls in the
  forecast year. Classes too young for the VPA are set by rules, such as the mean of earlier ones.
assumptions:
  - >-
    The catches are inferred from Table 3 by the catch equation, and Tables 1 and 2 are recomputed from them. Table 3
    itself then proves nothing.
  - Where numbers fall by less than M, the inferred catch is negative. It is flagged and treated as missing.
  - Starred cells were not made by the VPA, so they give no catch.
  - Table 4 uses Table 5's weights for every year.
  - In Table 5, survivorship is an input, and 1 - exp(-F) is rounded to two decimals, as the printed yields imply.
  - The forecasts take year-class strength from Table 3 as printed.
errata:
  - Table 6 repeats the total of age 2 at age 6. The printed catch at age 6 follows only from the right total.
  - >-
    Table 7's 1973 class is not the mean that the text states. The printed value results if the 1968 class is left out
    of a sum that is still divided by nine. The 1975 catch inherits this.
  - The totals of the 1969 and 1971 classes are not strength times the printed yield per recruit.
  - The 1965 class grows from age 3 to age 4 in Tables 2 and 3, and some other cells also imply negative catches.
missing: >-
  The catch at age of red hake off Southern New England (ages 2-6, 1966-1972, in millions), yearly weights at age, and
  the survey estimates of Table 4.
supply: Name the catch table under `catch_numbers`.
