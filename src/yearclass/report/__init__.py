"""Figures, tables and the page, all made from the files of a results folder."""
