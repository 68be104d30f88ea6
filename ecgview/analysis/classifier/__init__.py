"""Labels beats, and finds the rhythms of the atria and the ventricles."""

from ecgview.analysis.classifier.labelling import CONTEXT_S, classify
from ecgview.analysis.classifier.ordinary_beat import OrdinaryBeat, ordinary_beat

__all__ = ["CONTEXT_S", "OrdinaryBeat", "classify", "ordinary_beat"]
