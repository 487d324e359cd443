"""Finds the rule sets that other packages register."""

from __future__ import annotations

from typing import Any

from stevedore import NamedExtensionManager

GROUP = "qiskit_portmatch.rule_sets"


def registered(name: str, other_names: list[str]) -> Any:
    """What the entry point's function returns. No other package is imported."""

    def fail(_: Any, __: Any, error: BaseException) -> None:
        raise ValueError(f"the rule set {name!r} cannot be loaded: {error!r}") from error

    found = NamedExtensionManager(
        GROUP, [name], on_load_failure_callback=fail, on_missing_entrypoints_callback=lambda _: None
    )
    if name not in found:
        names = [*other_names, *found.entry_points_names()]
        raise ValueError(f"no rule set is called {name!r}; choose from {names}")
    return found[name].plugin()
