"""The learning method: fit a model of the market to the rounds so far, and try the policy that solves it.

`proposal.propose` is one step, and depends on nothing but the rounds. It finds who trades with whom
(`blocs`), fits each region's response to its own price (`fit`), pools the rounds into one starting point
(`blend`), and clears the model from there (`plan`, `links`) as far as it is trusted (`trust`).
`method.learning` repeats it under a safeguard.
"""
