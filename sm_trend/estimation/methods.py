"""The ways to estimate λ. `criteria` evaluates them, and `estimate` maximises them."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Method:
    key: str  # Its name in saved files.
    label: str  # Its name in the summary.
    criterion: str | None  # What it maximises, as a plot calls it; None for a formula.
    is_likelihood: bool = True  # Whether the criterion's curvature measures the estimate's uncertainty.
    is_full: bool = False  # Whether the criterion is the full likelihood, and not the restricted one.
    # Schlicht's (112) and (85), halved, are the restricted log-likelihood less log R, plus this many log α.
    schlicht: int = 0


REML = Method("reml", "REML", "Restricted log-likelihood")
ML = Method("ml", "ML", "Log-likelihood", is_full=True)
MOMENTS = Method("moments", "moments", "Moments criterion / 2", schlicht=1)
SCHLICHT_ML = Method("schlicht-ml", "ML", "Schlicht's likelihood criterion / 2", schlicht=2)
MAP = Method("map", "MAP", "Log posterior")
GCV = Method("gcv", "GCV", "GCV score", is_likelihood=False)
DDR = Method("ddr", "DDR", None, is_likelihood=False)

METHODS = {method.key: method for method in (REML, MAP, ML, MOMENTS, SCHLICHT_ML, GCV, DDR)}
