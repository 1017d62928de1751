import numpy as np
from scipy.stats import norm


def black_scholes_call(spot, years, strike=1.0, rate=0.035, volatility=0.3):
    deviation = volatility * np.sqrt(years)
    high = (np.log(spot / strike) + rate * years) / deviation + deviation / 2
    return spot * norm.cdf(high) - strike * np.exp(-rate * years) * norm.cdf(high - deviation)
