"""Mahé and Darby (2000): a projection with risk, for Greenland halibut."""
