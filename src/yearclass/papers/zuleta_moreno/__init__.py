"""Zuleta and Moreno: catch at age in a new fishery, for Patagonian toothfish."""
