"""Every analysis and its result. The API, the engines and the warm-up all follow from these."""

from typing import Annotated

from pydantic import Field

from app.analytics.centrality.analysis import CentralityAnalysis, CentralityResult
from app.analytics.forecast.analysis import ForecastAnalysis, ForecastResult

AnyAnalysis = Annotated[CentralityAnalysis | ForecastAnalysis, Field(discriminator="type")]
AnyResult = Annotated[CentralityResult | ForecastResult, Field(discriminator="type")]
