"""Where the scenarios that a proxy or a small model is tried on lie."""

from typing import Literal

import numpy as np
from scipy import special

from scr_cli.market.correlation import RiskFactors
from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.draws import sobol_points

Design = Literal["box", "real_world"]


def design_points(law: RiskFactors, design: Design, count: int, reach: float, generator: np.random.Generator) -> Floats:
    """[point, factor]. `reach` is the box's half-width in normal scores, or a multiple of the law's factors."""
    points = sobol_points(generator, count, len(law))
    if design == "box":
        return law.confined(law.at_scores(reach * (2 * points - 1)))
    return law.confined(reach * law.correlate(special.ndtri(points)))
