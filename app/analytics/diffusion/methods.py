"""How the scores are found: exactly, or for the top few on a coarsened network."""

from typing import Annotated, Literal

from pydantic import Field

from app.analytics.centrality.measure import Scores
from app.analytics.diffusion.coarsened.method import CoarsenedDiffusion
from app.analytics.diffusion.scoring import WholeGraph, centralities
from app.analytics.run import Run
from app.spec import Spec


class ExactDiffusion(Spec):
    """Every node's exact score."""

    type: Literal["exact"] = "exact"

    def solve(self, run: Run, whole: WholeGraph) -> tuple[Scores, None]:
        return Scores(centralities(run, whole)), None


DiffusionMethod = Annotated[ExactDiffusion | CoarsenedDiffusion, Field(discriminator="type")]
