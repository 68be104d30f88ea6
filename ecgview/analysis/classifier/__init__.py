"""Labels beats N, S, V or Q, and finds atrial fibrillation."""

from ecgview.analysis.classifier.labelling import CONTEXT_S, classify

__all__ = ["CONTEXT_S", "classify"]
