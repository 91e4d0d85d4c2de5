"""The public names and signatures. interface.txt only grows: a changed signature is a new line.

``python tests/test_interface.py`` adds the lines that it lacks.
"""

import ast
import inspect
from pathlib import Path

import pytest

import sm_trend as smt

RELEASED = Path(__file__).with_name("interface.txt")


def signature(function):
    bare = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name != "self"
    ]
    return str(inspect.Signature(bare)).replace(repr(smt.HPModel), "HPModel")


def members(name, instance):
    """What the package itself defines, and not what statsmodels or tuple hands down."""
    own = [cls for cls in type(instance).__mro__ if cls.__module__.startswith("sm_trend")]
    attributes = {key for cls in own for key in vars(cls)} | set(getattr(instance, "__dict__", ()))
    for key in sorted(key for key in attributes if not key.startswith("_")):
        value = getattr(type(instance), key, None)
        is_method = inspect.isfunction(value) or inspect.ismethod(value)
        assert not is_method or inspect.getdoc(value), f"{name}.{key} has no docstring"
        yield f"{name}.{key}{signature(value) if is_method else ''}"


def interface():
    data = smt.datasets.us_macro()[:60]
    y, multivariate = data["unemp"], smt.MultivariateHP(data["realgdp"], data["unemp"])
    for module in (smt, smt.continuous, smt.datasets):
        prefix = module.__name__.removeprefix("sm_trend").lstrip(".")
        for name in module.__all__:
            value, name = getattr(module, name), f"{prefix}.{name}".lstrip(".")
            assert value.__doc__
            is_model = hasattr(value, "from_formula")
            yield name + (
                signature(value)
                if is_model or value in (smt.Prior, smt.Judgement, smt.Growth) or inspect.isfunction(value)
                else ""
            )
            if is_model:
                yield from members(name, multivariate if value is smt.MultivariateHP else value(y))
    res = smt.HPModel(y).fit()
    yield from members("TrendResults", res)
    yield from members("MultivariateHP.fit()", multivariate.fit())
    yield from members("Prior", smt.Prior())
    yield from members("Judgement", smt.Judgement(0, 1))
    yield from members("Growth", smt.Growth([1.0]))
    yield from members("news()", res.news(res))
    yield from members("hamilton_filter()", smt.hamilton_filter(y))
    yield from members("bn_filter()", smt.bn_filter(y))
    yield from members("l1_filter()", smt.l1_filter(y, 1))
    yield f"trend_curve(){signature(res.trend_curve())}"
    yield from members("hpfilter()", smt.hpfilter(y))
    yield from members("boosted_hpfilter()", smt.boosted_hpfilter(y))
    yield from members("simulate()", smt.simulate(10, 1, 1))
    yield from members("revisions()", smt.revisions(y, smt.hpfilter))
    yield from members("compare()", smt.compare(y, {"HP": res}))
    yield from members("fit_panel()", smt.fit_panel(y.to_frame()))
    capital = 1e5 + data["realinv"].cumsum()
    by_inputs = smt.production_function(data["realgdp"], capital, population=data["pop"], unemployment=y)
    yield from members("production_function()", by_inputs)


def parse(line):
    """The name; and for a function its positional and its keyword parameters, each with its default."""
    name, bracket, rest = line.replace("()(", "[](").replace("().", "[].").partition("(")
    if not bracket:
        return name, [], {}
    args = ast.parse(f"def f({rest}: ...").body[0].args
    defaults = [None] * (len(args.args) - len(args.defaults)) + args.defaults
    positional = [(arg.arg, each and ast.unparse(each)) for arg, each in zip(args.args, defaults)]
    keywords = {arg.arg: each and ast.unparse(each) for arg, each in zip(args.kwonlyargs, args.kw_defaults)}
    return name, positional, keywords | {f"*{arg.arg}": "" for arg in (args.vararg, args.kwarg) if arg}


@pytest.fixture(scope="module")
def current():
    return list(interface())


def test_every_released_call_still_works(current):
    now = {name: rest for name, *rest in map(parse, current)}
    for name, positional, keywords in map(parse, RELEASED.read_text().splitlines()):
        assert now[name][0][: len(positional)] == positional and keywords.items() <= now[name][1].items(), (
            name
        )
        added = [*now[name][0][len(positional) :], *(now[name][1].items() - keywords.items())]
        assert all(default is not None for _, default in added), name


def test_every_public_name_is_listed(current):
    assert not set(current) - set(RELEASED.read_text().splitlines())


@pytest.mark.parametrize("name", [name for name in smt.__all__ if callable(getattr(smt, name))])
def test_the_source_of_every_class_and_function_is_found(name):
    value = getattr(smt, name)
    assert f"{'class' if isinstance(value, type) else 'def'} {name}" in inspect.getsource(value)


def test_the_manual_lists_every_name():
    page = (Path(__file__).parents[1] / "docs" / "api.md").read_text("utf-8")
    modules = [smt, smt.continuous, smt.datasets]
    names = {
        f"~{each.__name__}.{name}" for each in modules for name in each.__all__ if callable(vars(each)[name])
    }
    assert names <= set(page.split())


if __name__ == "__main__":
    lines = RELEASED.read_text().splitlines()
    RELEASED.write_text("".join(f"{line}\n" for line in dict.fromkeys([*lines, *interface()])))
