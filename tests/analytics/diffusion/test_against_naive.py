"""Random programs on random graphs, against the definition, with each optimisation on and off."""

import os
from collections import Counter
from dataclasses import fields

import numpy as np
import pytest

from app.analytics.blocks import ThreadExecutor
from app.analytics.diffusion.engine.plan import Optimisations, plan_for
from app.analytics.diffusion.programs import RuleProgram
from app.analytics.diffusion.scoring import WholeGraph, centralities
from app.analytics.run import Run
from tests.analytics.diffusion.naive import Naive, TooSlowError
from tests.analytics.diffusion.random_cases import random_case

CASES = int(os.environ.get("DIFFUSION_CASES", "300"))
SWITCHES = [field.name for field in fields(Optimisations)]
SETTINGS = [
    Optimisations(),
    Optimisations(**dict.fromkeys(SWITCHES, False)),
    *(Optimisations(**{switch: False}) for switch in SWITCHES),
]


@pytest.mark.parametrize("batch", range(10))
def test_every_setting_agrees_with_the_definition(batch):
    executor, spreading = ThreadExecutor(1), 0
    seeds = range(batch, CASES, 10)
    for seed in seeds:
        graph, text = random_case(seed)
        naive = Naive(graph, text, most_rounds=60)
        try:
            expected = [*naive.centralities("p"), naive.total("p", [0, 2]) - naive.total("p")]
        except TooSlowError:
            continue
        spreading += any(expected[:-1])
        for setting in SETTINGS:
            recipe = WholeGraph(RuleProgram(text=text), "p", setting)
            scores = centralities(Run(graph, 0, executor), recipe)
            spread = recipe.solver(graph).spread(np.array([0, 2], np.uint32), lambda: None)
            assert [*scores, spread] == pytest.approx(expected, abs=1e-6), (seed, setting, text)
    assert spreading > len(seeds) / 10


def test_the_random_programs_take_every_path():
    kinds = Counter()
    for seed in range(300):
        graph, text = random_case(seed)
        plan = plan_for(RuleProgram(text=text).pose(graph, "p"), Optimisations())
        kinds[plan.monotonic, plan.monotonic and plan.dwindling] += 1
        kinds["stratified"] += bool(plan.lower)
    assert len(kinds) == 4
    assert min(kinds.values()) >= 10, kinds
