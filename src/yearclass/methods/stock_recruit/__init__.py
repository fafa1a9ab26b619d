"""Stock-recruit curves: Ricker, Beverton-Holt and the hockey stick."""

from yearclass.methods.stock_recruit.model import StockRecruit

MODEL = StockRecruit
