"""Every analysis and its result. The API, the engines and the warm-up all follow from these."""

from typing import Annotated

from pydantic import Field

from app.analytics.centrality.analysis import CentralityAnalysis, CentralityResult

AnyAnalysis = Annotated[CentralityAnalysis, Field(discriminator="type")]
AnyResult = Annotated[CentralityResult, Field(discriminator="type")]
