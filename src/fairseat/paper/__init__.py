"""The paper's measures, its sufficient conditions and its experiment."""
