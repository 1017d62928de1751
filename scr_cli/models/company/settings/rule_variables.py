"""The names that users' rules may read. docs/model.md defines each."""

# Each with its field in the kernel's memory.
VARIABLES = {
    "year": "observed/year",
    "market_rate": "year/market_rate",
    "last_market_rate": "observed/last_market_rate",
    "short_rate": "observed/short_rate",
    "equity_return": "equity/total_return",
    "last_credited_rate": "observed/mean_credited_rate",
    "guaranteed_rate": "observed/mean_guaranteed_rate",
    "ppb_ratio": "observed/ppb_ratio",
    "unrealised_gains_ratio": "observed/unrealised_gains_ratio",
    "book_yield": "observed/book_yield",
    "equity_share": "observed/equity_share",
}
# In a rule for each class, these are the class's own. In one for the whole fund, they are means weighted by reserves.
OF_THE_CLASS = frozenset({"last_credited_rate", "guaranteed_rate"})
