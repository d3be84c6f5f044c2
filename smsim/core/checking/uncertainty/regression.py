"""What the constraints explain in the survey, by least squares on the patterns."""

import numpy as np
from scipy import sparse

from smsim.core.arrays import Floats, Matrix
from smsim.core.problem.problem_arrays import ProblemArrays

REDUNDANT = 1e-10  # singular values under this share of the largest come of repeated totals
ALONE = 1e-8  # a leverage this near to 1 is that of a respondent who is alone in a category


def design_of(data: ProblemArrays, names: list[str] | None = None) -> Matrix:
    """Return sparse features × patterns: 1, and the controls of these tables.

    By default they are the zones' tables, with the means that are known in every zone. A mean that
    some zones lack explains nothing in those.
    """
    example = data.patterns.example
    if names is None:
        inhabited = data.populations() > 0
        means = [mean for mean in data.levels[0].means if np.isfinite(mean.known[inhabited]).all()]
        rows = [data.patterns.incidence]
        rows += [sparse.csr_array(mean.scores[None, example]) for mean in means]
    else:
        rows = [data.find(name)[1].incidence[:, example] for name in names]
    return sparse.vstack([sparse.csr_array(np.ones((1, len(example)))), *rows], format="csr")


class Regression:
    """Least squares on a design, weighted by the start weights, or by others that are given."""

    def __init__(self, data: ProblemArrays, design: Matrix, weights: Floats | None = None) -> None:
        self.patterns, self.design = data.patterns, design
        self.weights = data.patterns.start if weights is None else weights
        mass = self.patterns.sum(self.weights)
        cross_products = (design.multiply(mass) @ design.T).toarray()
        self.inverse = np.linalg.pinv(cross_products, REDUNDANT, hermitian=True)
        per_unit_weight = np.asarray(design.multiply(self.inverse @ design).sum(axis=0)).ravel()
        #: by respondent: how far their own value moves their prediction
        self.leverage: Floats = np.clip(self.weights * per_unit_weight[self.patterns.of], 0, 1)

    def effects(self, values: Floats) -> Floats:
        return np.asarray(self.inverse @ (self.design @ self.patterns.sum(self.weights * values)))

    def residuals(self, values: Floats) -> Floats:
        """Return each respondent's value less its prediction, or 0 if they have no weight."""
        predicted = (self.design.T @ self.effects(values))[self.patterns.of]
        return np.where(self.weights > 0, values - predicted, 0)

    def held_out(self, values: Floats) -> Floats:
        """Return the residual that each respondent would have if left out of the regression.

        Whoever is alone in a category is then predicted by the mean.
        """
        alone = self.leverage > 1 - ALONE
        mean = np.average(values, weights=self.weights)
        held_out = self.residuals(values) / np.where(alone, 1, 1 - self.leverage)
        return np.where(alone, values - mean, held_out)
