"""Writes columns of the history as WarpX's reduced diagnostics."""
import io
from typing import Any

import numpy as np

from ..tables import Table
from .draft import Kind
from .output_plan import ReducedTable
from .steps import includes


def _columns(diagnostic: str, history: Table, kinds: list[Kind]) -> list[tuple[str, Any]]:
    zero = np.zeros(len(history["step"]))

    def with_total(column: str) -> list[tuple[str, Any]]:
        each = [(kind.name, sum(history[f"{part}_{column}"] for part in kind.parts)) for kind in kinds]
        return [("total", sum((values for _, values in each), zero)), *each]

    if diagnostic == "FieldEnergy":
        return [("total_lev0(J)", history["field_energy"]), ("E_lev0(J)", history["field_energy"]), ("B_lev0(J)", zero)]
    numbers = with_total("number")
    if diagnostic == "ParticleNumber":
        return ([(f"{name}_macroparticles()", values) for name, values in with_total("particles")] +
                [(f"{name}_weight()", values) for name, values in numbers])
    energies = with_total("kinetic_energy")
    return ([(f"{name}(J)", values) for name, values in energies] +
            [(f"{name}_mean(J)", values / np.where(number > 0, number, 1))
             for (name, values), (_, number) in zip(energies, numbers)])


def reduced_text(table: ReducedTable, history: Table, kinds: list[Kind]) -> str:
    columns = [("step()", history["step"]), ("time(s)", history["time"]), *_columns(table.type, history, kinds)]
    rows = np.column_stack([values for _, values in columns])[[includes(table.steps, int(step))
                                                               for step in history["step"]]]
    header = table.separator.join(f"[{index}]{'_'.join(name.split())}" for index, (name, _) in enumerate(columns))
    text = io.StringIO()
    np.savetxt(text, rows, ["%d", *[f"%.{table.precision}e"] * (len(columns) - 1)], table.separator, header=header,
               comments="#")
    return text.getvalue()
