"""Every measure."""

from app.analytics.centrality.structural import StructuralMeasure

AnyMeasure = StructuralMeasure
