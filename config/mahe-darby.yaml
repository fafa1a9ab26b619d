name: mahe-darby
title: >-
  Mahé and Darby (2000): Greenland halibut in NAFO Subarea 2 and Divisions 3KLMNO - short-term and medium-term
  projections from an extended survivor analysis
paper: mahe-darby
printed: ../resources/mahe-darby
data:
  numbers: {paper: n}
  fishing_mortality: {paper: f}
  natural_mortality: {paper: m}
  catch_weights: {paper: catch_weight}
  stock_weights: {paper: stock_weight}
  numbers_cv: {paper: n_cv}
  f_cv: {paper: f_cv}
  m_cv: {paper: m_cv}
  catch_weights_cv: {paper: catch_weight_cv}
  stock_weights_cv: {paper: stock_weight_cv}
analyses:
  projection:
    method: projection
    first_year: 2000
    years: 10
    plus_group: true
    recruitment: {model: constant}
    biomass_above: [5, 10]
    options: []
    replicates: 5000
    figures: false
