"""Private. What a fit gives back to the user.

Five classes have the public members, and their methods are thin:

- `decomposition.Decomposition` has the trend, the cycle and their forecasts.
- `inference.Inference` has the parameters, the likelihood and the tests.
- `results.Results` joins the two, and adds the summary, the plots, updating and saving.
- `results.TrendResults` adds what describes a filter of one series, such as its gain.
- `with_indicators.MultivariateResults` adds the indicators instead.

The other modules gather what one of those methods returns, such as a summary or the lines of a plot.
"""
