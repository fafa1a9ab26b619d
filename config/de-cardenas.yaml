name: de-cardenas
title: "de Cárdenas, Motos and Junquera (1999): A simple method to project catches, in the absence of VPA"
paper: de-cardenas
printed: ../resources/de-cardenas
data:
  survey: {paper: simulated_survey} # name the real table here: thousands at age, 1978-1997
  catch_total: {paper: simulated_catch} # and here: tonnes
  selectivity: {paper: selectivity}
  stock_weights: {paper: weight}
  maturity: {paper: maturity}
analyses:
  regressions:
    method: effort-mortality
    ages: [2, 11]
    pooled_ages: [4, 8]
    autocorrelation_ages: [4, 9]
    pairing: paper
    figures: false
