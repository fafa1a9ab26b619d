"""De Cárdenas, Motos and Junquera (1999): Z against effort, for Greenland halibut."""
