"""The shapes of the generator's waves.

Each deflection is a bump in time with a direction in space, and a lead sees the part that lies along its own axis.
"""

import numpy as np

from ecgview.lab.heart import LEFT_BLOCK, PACED_TITLE, PRE_EXCITED, RIGHT_BLOCK, ST_ELEVATION

# Axes point to the patient's left, feet and back. The limb leads obey Einthoven's and Goldberger's equations.
_I, _II = np.array([1.0, 0, 0]), np.array([0.5, 0.866, 0])
_CHEST = [
    (-0.45, 0, -1.1),
    (0.05, 0.05, -1.5),
    (0.7, 0.2, -1.1),
    (1.25, 0.25, -0.55),
    (1.25, 0.2, -0.05),
    (1.0, 0.15, 0.3),
]
AXES = np.array([_I, _II, _II - _I, -(_I + _II) / 2, _I - _II / 2, _II - _I / 2, *_CHEST])
_OVER_THE_APEX = [(0.3, 0.5, -1.0), (0.5, 0.7, -0.55), (0.6, 0.8, -0.2), (0.6, 0.8, 0)]
AXES_IN_PACING = np.array([*AXES[:8], *_OVER_THE_APEX])
"""A paced beat starts under V3 to V6 and runs away from them, which one vector at the heart's centre cannot show."""
Shape = tuple[tuple[float, float, tuple[float, float, float]], ...]
"""For each deflection: where it begins and ends within its wave, and its vector in millivolts."""
SINUS_P = ((0, 1, (0.07, 0.14, -0.02)), (0, 0.6, (0, 0, -0.08)), (0.5, 1, (0, 0, 0.05)))
ECTOPIC_P = ((0, 1, (0.02, -0.17, -0.11)),)  # from low in the atrium, so inverted in II, III and aVF
# A complex swings from front to back. With one direction only, the chest lead at right angles to it would be flat.
NARROW = (
    (
        (0, 0.3, (-0.12, -0.03, -0.06)),
        (0.15, 0.75, (0.85, 0.75, 0)),
        (0.55, 1, (-0.22, -0.2, 0.05)),
        (0, 0.55, (0, 0, -0.3)),
        (0.38, 0.92, (0, 0, 0.85)),
    ),
    ((0, 1, (0.17, 0.15, -0.14)), (0.35, 1, (0.09, 0.08, -0.08))),
)
VENTRICULAR = (
    ((0, 0.7, (-0.8, -0.8, 0)), (0.3, 1, (-0.4, -0.7, 0.2)), (0, 0.62, (0, 0, -1.15))),
    ((0, 1, (0.3, 0.4, 0.1)),),
)
OF_RHYTHM: dict[str, tuple[Shape, Shape]] = {
    # No septal q, a notched R in I and V6, a deep QS in V1, and a T wave that points the other way.
    LEFT_BLOCK: (((0, 0.62, (0.65, 0.3, 1.5)), (0.35, 1, (0.8, 0.15, 0.55))), ((0, 1, (-0.22, -0.08, -0.4)),)),
    # The right ventricle comes last: rSR' in V1, and a broad S in I and V6.
    RIGHT_BLOCK: (
        (
            (0, 0.22, (-0.1, -0.03, -0.1)),
            (0.1, 0.5, (0.85, 0.7, 0)),
            (0.42, 1, (-0.35, -0.05, -0.6)),
            (0, 0.36, (0, 0, -0.25)),
            (0.28, 0.58, (0, 0, 0.45)),
        ),
        ((0, 1, (0.22, 0.18, 0.08)),),
    ),
    # From the right ventricle's apex: like left bundle branch block, but upwards.
    PACED_TITLE: (((0, 0.7, (0.25, -1.15, 1.0)), (0.3, 1, (0.2, -0.65, 0.6))), ((0, 1, (-0.12, 0.3, -0.3)),)),
    # The delta wave creeps through muscle until the ordinary complex overtakes it.
    PRE_EXCITED: (
        (
            (0, 0.9, (0.38, 0.33, -0.2)),
            (0.42, 0.86, (0.7, 0.62, 0)),
            (0.72, 1, (-0.14, -0.12, 0.05)),
            (0.3, 0.7, (0, 0, -0.2)),
            (0.55, 0.96, (0, 0, 0.75)),
        ),
        ((0, 1, (0.08, 0.14, -0.1)),),
    ),
}
ST_SHIFT = {
    # Away from the complex, where it is no sign of infarction.
    LEFT_BLOCK: (-0.1, -0.04, -0.17),
    PACED_TITLE: (-0.05, 0.14, -0.12),
    # An inferior infarct: higher in III than in II, and mirrored in aVL.
    ST_ELEVATION: (-0.06, 0.36, 0.04),
}
SPIKE = np.array([0.5, 1.4, 0.6])
FLUTTER_WAVE = np.array([0.02, 0.26, 0.08])
