"""`auto`: a weighted combination of an anomaly regression, a level model, Holt-Winters and ARIMA."""

from musim.models.auto.blend import Blend
from musim.models.auto.combination import Combination, fit
from musim.models.auto.indices import INDEX_NAMES, Indices

__all__ = ["INDEX_NAMES", "Blend", "Combination", "Indices", "fit"]
