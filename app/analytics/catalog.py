"""Every analysis and its result. The API, the engines and the warm-up all follow from these."""

from typing import Annotated

from pydantic import Field

from app.analytics.centrality.analysis import CentralityAnalysis, CentralityResult
from app.analytics.comparison.analysis import ComparisonAnalysis, ComparisonResult
from app.analytics.forecast.analysis import ForecastAnalysis, ForecastResult
from app.analytics.seeds.analysis import SeedsAnalysis, SeedsResult
from app.analytics.spread.analysis import SpreadAnalysis
from app.analytics.spread.result import SpreadResult

AnyAnalysis = Annotated[
    SeedsAnalysis | SpreadAnalysis | CentralityAnalysis | ForecastAnalysis | ComparisonAnalysis,
    Field(discriminator="type"),
]
AnyResult = Annotated[
    SeedsResult | SpreadResult | CentralityResult | ForecastResult | ComparisonResult,
    Field(discriminator="type"),
]
