"""Each method's figures: a module with `figures(results)`, and perhaps `tables(results)`."""
