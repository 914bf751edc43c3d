"""The measures that need no rule program. A new one is a module and a line here."""

from typing import Annotated

from pydantic import Field

from app.analytics.centrality.degree import Degree

StructuralMeasure = Annotated[Degree, Field(discriminator="type")]
