"""The numbers in `segment` that the book does not derive.

`make calibrate` moves each one up and down, and shows what is lost.
"""

# The score, in units of z squared unless it is a share.
SLOPE_SHARE = 0.1  # of alpha, for a parameter that has no change point to choose
FLAT_START = 0.5  # of a slope's penalty, paid by a bend that has no slope before it
SLOW_STEP = 4.0  # added to a step's penalty, as the noise goes from white to a walk
SLOW_LINE = 10.0  # and to a slope's or a bend's
SURCHARGE = 6.0  # on each knot after two, and on each step beside a line
SURE = 2.5  # penalties of evidence, from which a step earns the rebates

# Heavy tails.
TAIL_SHARE = 0.7  # how much of a deviation's rarity counts as evidence
TAIL_POWER = 3.0  # the tail index assumed beyond the largest residual
KEPT = 0.9  # tails that leave a term this share of its evidence are as good as normal

# The search. These trade time against the probability of missing a better score.
PROPOSAL = 0.55  # the share of its penalty that a term must earn to be tried
TRIAL = 0.75  # and that a proposed step must earn to be scored
NEAR = 2.0  # penalties behind the best score, within which terms are moved too
HOPELESS = 4.0  # penalties behind, from which a path seldom recovers
PLAIN = 8.0  # penalties of evidence in each step: the stairs of a line have at most 6

# The story.
UNIT_ROOT = 11.0  # a random walk's n (1 - rho) seldom passes this
MAJOR_STEP = 0.15  # of the series' range
MAJOR_BEND = 0.1  # of that range, between the bend and the chord under it
LASTING = 0.03  # of the length: a briefer segment counts for less, and a rise is a step
