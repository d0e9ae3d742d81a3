"""An estimator in the style of scikit-learn, which it works with but does not need."""

import inspect
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any, Self

import numpy as np

from dcinverse.base.categorical import binary
from dcinverse.base.errors import InputError, suggestion
from dcinverse.fitting.fit import fit
from dcinverse.reading.codebook import Codebook
from dcinverse.reading.options import ReadOptions

RandomState = int | np.random.RandomState | np.random.Generator | None


@dataclass(eq=False, repr=False)
class IsingEstimator:
    """`dcinverse.fit` for `GridSearchCV`, `cross_val_score` and their like.

    The parameters are options of `fit`, and None leaves one at its default. Fitting sets
    `couplings_` and `fields_`, for ±1 spins, and `result_`, the whole `Fit`.
    """

    method: str = "auto"
    _: KW_ONLY
    penalty: str | None = None
    strength: float | str | None = None
    graph: Any = None
    ordered: bool | None = None
    threshold: float | str | None = None
    positive: Any = None
    missing: Any = None
    as_is: bool | None = None
    fdr: float | None = None
    cluster: Any = None
    sampling_weights: Any = None
    covariates: Any = None
    threads: int | None = None

    def fit(self, X: Any, y: None = None, sample_weight: Any = None) -> Self:
        """`X` has a row for each sample, which counts `sample_weight` times. `y` is ignored."""
        X = _rows(X, fewest=2)
        options = {name: value for name, value in self.get_params().items() if value is not None}
        options["transpose"] = False
        reading = {o.name: options[o.name] for o in fields(ReadOptions) if o.name in options}
        try:
            codebook = Codebook.of(X, ReadOptions(**reading))
        except InputError as error:
            note = " Only dcinverse.fit takes a scale." * ("scale=" in str(error))
            raise InputError(f"{error}{note}") from None
        result = fit(X, weights=sample_weight, **options)
        binary(result.model, type(self).__name__)
        self.result_, self._codebook = result, codebook
        self.couplings_, self.fields_ = self.result_.couplings, self.result_.fields
        self.n_features_in_ = codebook.n_columns
        if hasattr(X, "columns") and all(isinstance(name, str) for name in X.columns):
            self.feature_names_in_ = np.array(list(X.columns), dtype=object)
        else:
            vars(self).pop("feature_names_in_", None)
        return self

    def score(self, X: Any, y: None = None, sample_weight: Any = None) -> float:
        """The mean of ln p(value | the rest of its row). Higher is better; a coin gives −ln 2.

        `X` is coded as the training data were. A missing value is not scored, and stands at its
        variable's mean when the rest of its row is.
        """
        self._require_fit()
        X = _rows(X, fewest=1)
        # Named columns are matched by name, and others by position.
        shape: tuple[int, ...] = () if hasattr(X, "columns") else np.shape(X)
        if len(shape) == 2 and shape[1] != self.n_features_in_:
            raise InputError(
                f"X has {shape[1]} features, but {type(self).__name__} is expecting "
                f"{self.n_features_in_} features as input: the columns of the training data."
            )
        spins = self._codebook.encode(X)
        seen = spins != 0
        local = np.where(seen, spins, self._codebook.means) @ self.couplings_ + self.fields_
        losses = np.logaddexp(0, -2 * spins * local).sum(axis=1, where=seen)
        weights = np.ones(len(spins)) if sample_weight is None else np.asarray(sample_weight, float)
        if weights.shape != losses.shape or not (weights >= 0).all():
            raise InputError(f"sample_weight must be {len(spins):,} numbers, none negative.")
        if not (total := weights @ seen.sum(axis=1)):
            raise InputError("there is no value to score.")
        return float(-(weights @ losses) / total)

    def sample(self, n_samples: int = 1, *, random_state: RandomState = None) -> np.ndarray:
        """New rows: in the two numbers of the training data, such as 0 and 1, or else as ±1."""
        from dcinverse.statistics.sampling import sample

        self._require_fit()
        if isinstance(random_state, np.random.RandomState | np.random.Generator):
            random_state = int.from_bytes(random_state.bytes(8))
        spins = sample(self.result_.model, n_samples, seed=random_state, threads=self.threads)
        return self._codebook.decode(spins)

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}

    def set_params(self, **params: Any) -> Self:
        known = self.get_params()
        for name, value in params.items():
            if name not in known:
                raise InputError(f"there is no parameter {name!r}. {suggestion(name, known)}")
            setattr(self, name, value)
        return self

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, Tags, TargetTags

        return Tags(
            estimator_type="density_estimator",
            target_tags=TargetTags(required=False),
            input_tags=InputTags(sparse=True, categorical=True, string=True, allow_nan=True),
        )

    def __repr__(self) -> str:
        given = (
            f"{name}={value!r}" for name, value in self.get_params().items() if value is not None
        )
        return f"{type(self).__name__}({', '.join(given)})"

    def _require_fit(self) -> None:
        if not hasattr(self, "result_"):
            raise InputError("this IsingEstimator is not fitted yet. Call fit(X) first.")


def _rows(X: Any, fewest: int) -> Any:
    """Refuse what scikit-learn's own estimators do, in the words that its checks look for."""
    if hasattr(X, "tocsr"):
        X = X.tocsr()
    elif hasattr(X, "__array__") and not hasattr(X, "shape"):
        X = np.asarray(X)
    try:
        shape = np.shape(X)
    except ValueError:
        raise InputError("the rows of X are not all of one length.") from None
    if getattr(getattr(X, "dtype", None), "kind", "") == "c":
        raise InputError("Complex data not supported: X must be binary, or real with a threshold.")
    if len(shape) == 2:
        for size, least, unit in [(shape[1], 1, "feature"), (shape[0], fewest, "sample")]:
            if size < least:
                raise InputError(
                    f"X has {size} {unit}(s) (shape={shape}) "
                    f"while a minimum of {least} is required."
                )
    return X
