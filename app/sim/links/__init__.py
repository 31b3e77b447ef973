"""Any radio, by drawing the links from sites to users.

A tile of 32 neighbouring users is handled at once. `paths` says which links to draw, a model of
`models` gives their mean powers, `antennas` splits them into sectors, `ranking` orders them, and
`chances` or `drawn` finds who covers. `kernel` joins these steps, and `sampler` calls it.
"""
