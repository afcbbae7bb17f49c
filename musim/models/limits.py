"""Two helpers of `base` under their former names."""

from musim.models.base import Prediction, require_values

normal_prediction = Prediction.normal
__all__ = ["normal_prediction", "require_values"]
