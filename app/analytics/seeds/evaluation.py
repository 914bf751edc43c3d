"""The spread of a list of seeds, measured on cascades that had no part in choosing it."""

import math

import numpy as np

from app.analytics.cascades.forward import measure_pace
from app.analytics.cascades.gains import Gains, simulate_gains
from app.analytics.run import Run
from app.analytics.seeds.campaign import Campaign
from app.arrays import Nodes

# For a precision of 1%. Fewer could miss an outcome that is common enough to matter.
_LEAST_SAMPLES = 40
_FEWEST_SAMPLES = 16
_FIRST_SAMPLES_AT_MOST = 20_000
# Work, as `Pace` counts it, for a precision of 1%.
_FIRST_WORK = 500_000
_MOST_WORK = 50_000_000


def evaluate(run: Run, campaign: Campaign, seeds: Nodes, precision: float, purpose: str) -> Gains:
    """Simulate until the 95% interval is within `precision` of the mean, or the work runs out."""
    process, existing, key = campaign.process, campaign.existing, run.key(purpose)
    pace = measure_pace(run.graph, process, np.concatenate([existing, seeds]))
    effort = (0.01 / precision) ** 2 / pace.work
    least = max(_FEWEST_SAMPLES, round(_LEAST_SAMPLES * 0.01 / precision))
    first = min(max(least, int(_FIRST_WORK * effort)), _FIRST_SAMPLES_AT_MOST)
    gains = simulate_gains(run.part(0, 0.2), process, existing, seeds, pace, range(first), key)
    shortfall = gains.sizes.margin / (precision * gains.sizes.mean or math.inf)
    wanted = min(first * shortfall**2, _MOST_WORK * effort)
    if more := range(first, int(wanted)):
        gains += simulate_gains(run.part(0.2, 1), process, existing, seeds, pace, more, key)
    return gains
