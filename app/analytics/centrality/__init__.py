"""The `centrality` analysis: one module for each measure."""
