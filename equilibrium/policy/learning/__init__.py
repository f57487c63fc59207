"""The learning method: fit a model of the market to the rounds so far, and try the policy that solves it.

`proposal.propose` is one step, and depends on nothing but the `evidence`. It finds who trades with whom
(`blocs`), fits each region's `response` to its own price (`fit`, with `pattern` and `disturbances`), and
mixes the rounds into one starting point (`anderson`). It clears the model from there (`plan`,
`trade_thresholds`) as far as `trust_region` and `caution` allow. `method.learning` repeats it under a
`safeguard` until `stopping` is satisfied, and `forecast` says how sure it is.
"""
