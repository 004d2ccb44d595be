"""Every public name has a NumPy-style docstring whose examples run, and every type that reaches users is exported."""

import dataclasses
import doctest
import enum
import inspect
import re
from functools import cached_property

import pytest
from support import ROOT

import cdgp
import cdgp.solvers

MODULES = (cdgp, cdgp.generate, cdgp.plots, cdgp.solvers)
NAMES = {name: getattr(module, name) for module in MODULES for name in module.__all__}
NAMES = {name: value for name, value in NAMES.items() if not inspect.ismodule(value)}
CLASSES = {name: value for name, value in NAMES.items() if inspect.isclass(value)}


def members_of(cls):
    for base in (base for base in cls.__mro__ if base.__module__.startswith("cdgp")):
        for name, member in vars(base).items():
            member = member.func if isinstance(member, cached_property) else getattr(member, "__func__", member)
            if not name.startswith("_") and (inspect.isfunction(member) or isinstance(member, property)):
                yield name, inspect.getattr_static(cls, name), getattr(cls, name)


MEMBERS = {f"{owner}.{name}": pair for owner, cls in CLASSES.items() for name, *pair in members_of(cls)}
PROPERTIES = {name: raw for name, (raw, _) in MEMBERS.items() if isinstance(raw, property | cached_property)}
FUNCTIONS = {name: value for name, value in NAMES.items() if inspect.isfunction(value)}
FUNCTIONS |= {name: bound for name, (_, bound) in MEMBERS.items() if name not in PROPERTIES}
WITH_EXAMPLES = {name: value for name, value in (NAMES | FUNCTIONS).items() if ">>>" in (value.__doc__ or "")}


def entries(value, heading):
    section = re.search(rf"^{heading}\n-+\n(.*?)(?=\n\n\w+\n-+\n|\Z)", inspect.getdoc(value), re.M | re.S)
    lines = [line for line in (section[1] if section else "").splitlines() if line[:1].strip()]
    return [name.lstrip("*") for line in lines for name in line.partition(" : ")[0].split(", ")]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_documents_each_parameter_and_what_it_returns(name):
    function, signature = FUNCTIONS[name], inspect.signature(FUNCTIONS[name])
    assert sorted(entries(function, "Parameters")) == sorted(set(signature.parameters) - {"self"})
    returns_nothing = signature.return_annotation in (None, "None")
    assert returns_nothing == (not entries(function, "Returns") and not entries(function, "Yields"))


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_documents_each_field(name):
    cls = CLASSES[name]
    fields = [field.name for field in dataclasses.fields(cls) if field.init] if dataclasses.is_dataclass(cls) else []
    fields += list(cls.__members__) if issubclass(cls, enum.Enum) else getattr(cls, "_fields", ())
    assert cls.__doc__ and set(fields) <= set(entries(cls, "Attributes"))


def test_each_property_has_a_docstring():
    assert not [name for name, member in PROPERTIES.items() if not member.__doc__]


def test_the_types_that_reach_users_are_exported():
    own = {cls.__name__ for cls in _subclasses(object) if str(cls.__module__).startswith("cdgp.")}
    getters = [getattr(member, "fget", None) or member.func for member in PROPERTIES.values()]
    annotations = [function.__annotations__.get("return") for function in (*FUNCTIONS.values(), *getters)]
    annotations += [kind for cls in CLASSES.values() for kind in inspect.get_annotations(cls).values()]
    named = set(re.findall(r"(?<![\w.])(?:cdgp[\w.]*\.)?([A-Z]\w+)", " ".join(map(str, annotations))))
    assert {"Evidence", "Tally"} <= named and not (named & own) - set(CLASSES)


def _subclasses(cls):
    for subclass in type.__subclasses__(cls):
        yield subclass
        yield from _subclasses(subclass)


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"cdgp": cdgp, "__name__": "__main__"}
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(WITH_EXAMPLES[name]), names, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


def test_the_reference_lists_every_public_name():
    listed = re.findall(r"^\.\. auto\w+:: cdgp(?:\.\w+)*\.(\w+)", (ROOT / "docs/api.md").read_text(), re.M)
    assert sorted(listed) == sorted(NAMES)
