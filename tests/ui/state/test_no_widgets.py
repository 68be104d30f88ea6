"""import-linter sees PyQt6 as one module, so it cannot hold this rule."""

import pkgutil
from importlib import import_module

import pytest
from PyQt6 import QtWidgets

from ecgview.ui import state


@pytest.mark.parametrize("name", [module.name for module in pkgutil.walk_packages(state.__path__, "ecgview.ui.state.")])
def test_state_neither_defines_nor_imports_a_widget(name):
    values = vars(import_module(name)).values()
    assert not [v for v in values if v is QtWidgets or (isinstance(v, type) and issubclass(v, QtWidgets.QWidget))]
