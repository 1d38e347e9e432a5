"""The hybrid next-step predictor: K-means, then a small network for each cluster."""

__all__: list[str] = []  # private: see engine/__init__.py
