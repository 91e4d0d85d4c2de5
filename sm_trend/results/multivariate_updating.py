"""New data for a multivariate fit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Self

from .._habits import habits, own_keywords
from .._typing import Data
from .multivariate_base import GapResultsBase
from .specification import Update


class GapUpdating(GapResultsBase):
    @habits
    def append(  # type: ignore[override]
        self,
        endog: Data,
        indicators: Data | None = None,
        refit: bool = False,
        fit_kwargs: Mapping[str, Any] | None = None,
        **kwargs: Any,
    ) -> Self:
        """Results for the sample followed by new observations.

        Without `refit`, all of `params` stay as they are, and so do the outliers: no new one is sought.

        Parameters
        ----------
        endog : array_like
            The new values, or a frame that holds the indicators too. If they carry dates, these must come
            after the sample.
        indicators : array_like, optional
            New values, under the model's names for them, or after `from_formula` the columns that it uses.
            Those with dates may be for any period, and replace the old ones. Others go with the rows of
            `endog`. ``exog=`` means the same.
        refit : bool
            Whether to estimate the parameters again, under the same prior.
        fit_kwargs : dict, optional
            With `refit`, other arguments for ``fit``.
        **kwargs
            `weights` for the new rows, or `outliers`.

        Returns
        -------
        MultivariateResults
        """
        return self._updated(Update(endog, indicators, kwargs, follows=True), refit, fit_kwargs)

    @habits
    def apply(  # type: ignore[override]
        self,
        endog: Data,
        indicators: Data | None = None,
        refit: bool = False,
        fit_kwargs: Mapping[str, Any] | None = None,
        **kwargs: Any,
    ) -> Self:
        """Results for other data, such as revised series, at the old parameters.

        Given outliers keep their dates, and ``outliers="auto"`` searches again.

        Parameters
        ----------
        endog, indicators, refit, fit_kwargs, **kwargs
            As in `append`, but for a whole sample.

        Returns
        -------
        MultivariateResults
        """
        return self._updated(Update(endog, indicators, kwargs, follows=False), refit, fit_kwargs)

    def _updated(self, update: Update, refit: bool, fit_kwargs: Mapping[str, Any] | None) -> Self:
        if (exog := update.keywords.pop("exog", None)) is not None:
            if update.exog is not None:
                raise TypeError("exog is another name for indicators. Pass only one of them.")
            update = replace(update, exog=exog)
        keywords = own_keywords(self.model.fit, fit_kwargs or {})
        if keywords and not refit:
            raise ValueError("fit_kwargs are for a new fit. Pass refit=True, or leave them out.")
        return self._refit(replace(update, searches=refit), self._fit, keywords)  # type: ignore[arg-type]
