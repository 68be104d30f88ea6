"""The unit of each stage's signals."""

_STAGES = {
    "mV": (
        "Area score", "P and T at scale 2⁴", "Filtered signal", "QRS-T removed", "Low-pass", "Band-pass",
        "Two-pole filter", "Turning points", "Integer filter", "Rectified derivatives", "Weighted sum", "Template",
        "P amplitude", *(f"Scale 2{power}" for power in "¹²³⁴⁵"),
    ),
    "mV/sample": ("First derivative", "Derivative"),
    "mV/sample²": ("Second derivative",),
    "(mV/sample)²": ("Squared", "Moving-window integral", "Spatial velocity"),
    "ms": ("QRS duration", "RR intervals"),
    "mV²": ("Teager energy",),
}  # fmt: skip


def unit_of(stage: str) -> str:
    """Empty for a pure number, such as a probability, a correlation or a state."""
    return next((unit for unit, stages in _STAGES.items() if stage in stages), "")
