"""Rikhter (1974): a VPA and a TAC two years ahead, for red hake."""
