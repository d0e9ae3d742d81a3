"""Every method, by name. A line here puts it in the API, the command line and the workflow.

Functions are named rather than imported, so that using one method neither loads the others nor
ties their cached results together.
"""

from dataclasses import dataclass
from typing import Literal

from dcinverse.base.errors import InputError, suggestion

Needs = Literal["moments", "samples", "either"]


@dataclass(frozen=True)
class Method:
    """`function` is "module:name"; it takes what it `needs` and returns an Ising or an Estimate.

    `check` is named likewise. It takes the number of spins and the options, and refuses early what
    the function would.
    """

    function: str
    label: str
    description: str
    needs: Needs = "moments"
    check: str | None = None


def _method(
    function: str, label: str, description: str, needs: Needs = "moments", check: str = ""
) -> Method:
    module, _, name = f"dcinverse.inference.{function}".partition(":")
    checker = f"{module}:{check}" if check else None
    return Method(f"{module}:{name}", label, description, needs, checker)


METHODS = {
    "ip": _method("closed_form.pairs:independent_pair", "IP", "independent pairs"),
    "mf": _method("closed_form.mean_field:naive_mean_field", "MF", "naive mean field"),
    "tap": _method("closed_form.mean_field:tap", "TAP", "Thouless-Anderson-Palmer"),
    "sp": _method(
        "closed_form.mean_field:susceptibility_propagation", "SP", "susceptibility propagation"
    ),
    "ep": _method("closed_form.closures:expectation_propagation", "EP", "expectation propagation"),
    "sm": _method("closed_form.closures:sessak_monasson", "SM", "Sessak-Monasson"),
    "sm4": _method(
        "closed_form.closures:sessak_monasson_fourth_order", "SM4", "SM with fourth-order fields"
    ),
    "dc": _method("closed_form.closures:density_consistency", "DC", "Density Consistency"),
    "pl": _method(
        "pl.pseudolikelihood:pseudolikelihood", "PL", "pseudo-likelihood", "samples", "check"
    ),
    "ml": _method(
        "ml.likelihood:maximum_likelihood", "ML", "maximum likelihood", "either", "check"
    ),
    "dc-sparse": _method("closed_form.dc_sparse:dc_sparse", "DC-sparse", "DC on a sparse graph"),
    "pl-sparse": _method("pl.pl_sparse:pl_sparse", "PL-sparse", "PL on a sparse graph", "samples"),
    "auto": _method("bayes.auto:auto", "auto", "posterior means under a learnt prior", "either"),
}


def find_method(name: str) -> Method:
    if not isinstance(name, str) or name not in METHODS:
        raise InputError(f"there is no method {name!r}. {suggestion(name, METHODS)}")
    return METHODS[name]
