"""Vázquez and Cerviño (1998): a separable model of survey indices, for Flemish Cap cod."""
