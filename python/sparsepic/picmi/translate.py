"""Translates a whole Simulation into a scene, but for its length and its output."""
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, UnsupportedError
from ..results import stored_name
from ..scene_text import scene_text
from . import classes
from .axes import Formula
from .collisions import translate_collisions
from .domain import translate_domain, translate_solver, translate_walls
from .draft import Draft, Table
from .formulas import only_where, total
from .species import listed, translate_species

_ORDER = ("units", "constants", "domain", "mesh", "time", "systems", "external", "walls", "species", "sources", "gases",
          "collisions", "output")


def start_draft(simulation: Any) -> Draft:
    """Knows the axes, the time step and the script's constants."""
    solver = simulation.solver
    if not isinstance(solver, classes.ElectrostaticSolver):
        raise InputError("the Simulation needs an ElectrostaticSolver of sparsepic.picmi as its solver")
    if type(solver).__module__ != classes.__name__:
        raise UnsupportedError(f"The solver {type(solver).__name__}", "field solver in Python",
                               "A plug-in can replace the solver.")
    if simulation.time_step_size is None:
        raise InputError("the Simulation needs a time_step_size")
    draft = Draft(getattr(solver.grid, "number_of_dimensions", 1), 0)
    draft.accept(solver.grid, classes.Grid, "the solver's grid")
    draft.accept(solver, classes.ElectrostaticSolver, "the solver")
    distributions = [one for species in listed(simulation.species)
                     for one in listed(getattr(species, "initial_distribution", None))]
    for owner in reversed([*distributions, *simulation.applied_fields]):
        draft.formulas.known |= getattr(owner, "user_defined_kw", {})
    draft.dt = draft.formulas.number(simulation.time_step_size, "time_step_size")
    if draft.dt <= 0:
        raise InputError(f"time_step_size must be above zero, but is {draft.dt}")
    return draft


def translate(draft: Draft, simulation: Any) -> None:
    if simulation.lasers:
        raise UnsupportedError("add_laser", "electromagnetic fields")
    if any(plane is not None for plane in simulation.injection_plane_positions):
        raise UnsupportedError("add_species_through_plane", "rigid injection")
    if simulation.gamma_boost not in (None, 1):
        raise UnsupportedError("gamma_boost", "boosted frame")
    if simulation.evolve_scheme is not None:
        draft.accept(simulation.evolve_scheme, classes.ExplicitEvolveScheme, "warpx_evolve_scheme")
    grid, all_species = simulation.solver.grid, list(_species_and_layouts(draft, simulation))
    translate_domain(draft, grid)
    translate_solver(draft, simulation.solver, simulation.particle_shape, [species for species, _ in all_species])
    translate_species(draft, all_species)
    translate_walls(draft, grid)
    for collisions in [*listed(simulation.collisions), *simulation.interactions]:
        translate_collisions(draft, collisions)
    for table in draft.scene["species"].values():
        if table.get("mean_density") == 0:
            table["weight"] = table["weight"] or 1  # nothing makes it
    _translate_applied_fields(draft, simulation.applied_fields)


def _species_and_layouts(draft: Draft, simulation: Any) -> Iterator[tuple[Any, Any]]:
    grid = simulation.solver.grid
    for added, layouts in zip(simulation.species, simulation.layouts):
        draft.accept(added, (classes.Species, classes.MultiSpecies), "a species")
        for layout in listed(layouts):
            other = getattr(layout, "grid", None) or grid
            if any(list(getattr(other, key)) != list(getattr(grid, key))
                   for key in ("number_of_cells", "lower_bound", "upper_bound")):
                raise UnsupportedError("A layout with a grid of its own", "grid for particles but the solver's")
        for species in listed(added):
            draft.ignored += species.ignored.values()
            species.particle_shape = species.particle_shape or added.particle_shape
            yield species, layouts


def _translate_applied_fields(draft: Draft, fields: list[Any]) -> None:
    terms: dict[str, list[list[Formula]]] = {"E": [], "B": []}
    for field in fields:
        draft.accept(field, (classes.ConstantAppliedField, classes.AnalyticAppliedField), "an applied field")
        what = f"the {type(field).__name__}"
        suffix, variables = ("", "") if isinstance(field, classes.ConstantAppliedField) else ("_expression", "xyzt")
        for name in terms:
            given = [getattr(field, f"{name}{axis}{suffix}") for axis in "xyz"]
            vector = draft.axes.turned(draft.vector(given, f"{name} in {what}", variables, field))
            terms[name].append([only_where(draft.bounds(field, what), part) for part in vector])
    for name, key in (("E", "electric"), ("B", "magnetic")):
        if any(vector := [total(list(parts)) for parts in zip(*terms[name])]):
            draft.scene.setdefault("external", {})[key] = vector


def write_scene(draft: Draft, path: Path, seed: int, steps: int, output: Table) -> None:
    """Each list of particles goes into a table beside the scene."""
    tables: Table = {**draft.scene, "units": {"system": "si"}, "constants": draft.formulas.constants,
                     "time": {"dt": draft.dt, "steps": steps}, "output": output}
    for part, columns in draft.particle_lists.items():
        name = tables["species"][part]["file"] = f"{path.name.removesuffix('.toml')}.{stored_name(part)}.csv"
        np.savetxt(path.with_name(name), np.column_stack(list(columns.values())), fmt="%.17g", delimiter=",",
                   header=",".join(columns), comments="")
    text = scene_text({"seed": seed, **{key: tables[key] for key in _ORDER if tables.get(key)}})
    path.write_text(f"# A sparsepic scene, from a PICMI script. {draft.axes.describe()}\n{text}", encoding="utf-8")
