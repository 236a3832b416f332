"""Translates the grid and the solver into the domain, the mesh and the walls."""
from typing import Any

from ..errors import InputError, UnsupportedError
from . import constants
from .draft import Draft, Kind, Table

_FIELD_RULES = {"dirichlet": "conductor", "neumann": "symmetry"}
# The standard gives the particles the field's condition unless the script says otherwise.
_PARTICLE_RULES = {"absorbing": "absorb", "open": "absorb", "dirichlet": "absorb", "reflecting": "reflect",
                   "reflect": "reflect", "neumann": "reflect", "thermal": "thermal"}
_DEGREES = {"linear": 1, "quadratic": 2, "cubic": 3, 1: 1, 2: 2, 3: 3}


def translate_domain(draft: Draft, grid: Any) -> None:
    for key, corner in (("lower_bound", draft.lower), ("upper_bound", draft.upper)):
        corner += [draft.formulas.number(end, f"the grid's {key}") for end in getattr(grid, key)]
        if corner != [draft.formulas.number(end, key) for end in getattr(grid, f"{key}_particles")]:
            raise UnsupportedError(f"{key}_particles", "walls for particles apart from the sides of the grid")
    if any(low >= high for low, high in zip(draft.lower, draft.upper)):
        raise InputError(f"the grid's upper_bound {draft.upper} must be above its lower_bound {draft.lower}")
    asked = [draft.formulas.whole(round(draft.formulas.number(count, "number_of_cells")), "number_of_cells")
             for count in grid.number_of_cells]
    draft.cells = [max(1 << (count - 1).bit_length(), 2) for count in asked]
    if draft.cells != asked:
        draft.warnings.append(f"number_of_cells is rounded up from {asked} to {draft.cells}, since sparsepic needs "
                              "powers of two. The number of particles per cell stays the same.")
    draft.has_walls = [str(rule).lower() != "periodic" for rule in grid.lower_boundary_conditions]
    draft.scene["domain"] = {"length": [high - low for low, high in zip(draft.lower, draft.upper)],
                             "origin": draft.lower if any(draft.lower) else None}


def _degree(shape: Any, species: list[Any]) -> int:
    shapes = {one.particle_shape for one in species} - {None}
    # A script that says "linear" cannot be told from one that says nothing.
    if shape not in (None, "linear") and any(one.particle_shape is None for one in species):
        shapes.add(shape)
    shapes = shapes or {"linear" if shape is None else shape}
    for shape in shapes - _DEGREES.keys():
        raise UnsupportedError(f"particle_shape={shape!r}", "shapes but linear, quadratic and cubic")
    if len({_DEGREES[shape] for shape in shapes}) > 1:
        raise UnsupportedError("A different particle_shape for each species", "more than one shape in a run")
    return _DEGREES[shapes.pop()]


def translate_solver(draft: Draft, solver: Any, shape: Any, species: list[Any]) -> None:
    is_sparse = solver.sparsepic_min_level is not None or solver.sparsepic_grids is not None
    has_list = solver.sparsepic_grids is not None and not isinstance(solver.sparsepic_grids, str)
    levels = [cells.bit_length() - 1 for cells in draft.cells]
    draft.scene["mesh"] = {
        "method": solver.sparsepic_method or ("sgct" if is_sparse else "full"),
        "level": None if has_list else levels[0] if len(set(levels)) == 1 else levels,
        "min_level": solver.sparsepic_min_level, "grids": solver.sparsepic_grids, "leaves": solver.sparsepic_leaves,
        "field": solver.sparsepic_field,
        "degree": _degree(shape, species),
    }
    if solver.sparsepic_solve is not None:
        draft.scene["systems"] = {"solve": solver.sparsepic_solve}


def translate_walls(draft: Draft, grid: Any) -> None:
    for axis, letter in enumerate(draft.axes.simulated):
        rules = [str(getattr(grid, f"{side}_boundary_conditions{kind}")[axis]).lower()
                 for kind in ("", "_particles") for side in ("lower", "upper")]
        for field in rules[:2]:
            if field != "periodic" and field not in _FIELD_RULES:
                raise UnsupportedError(f"The boundary condition {field!r} along {letter}",
                                       "sides but 'periodic', 'dirichlet' and 'neumann'")
        if "periodic" in rules and set(rules) != {"periodic"}:
            raise InputError(f"{letter} must be periodic at both ends, for fields and particles, or not at all")
        for end, (ours, side) in enumerate((("low", "lo"), ("high", "hi"))):
            keyword, potential = f"warpx_potential_{side}_{letter}", _potential(grid, letter, end)
            if potential is not None and rules[end] != "dirichlet":
                draft.warnings.append(f"{keyword} has no effect, as in WarpX, since that side is not 'dirichlet'.")
            if rules[end] == "periodic":
                continue
            wall: Table = {"field": _FIELD_RULES[rules[end]]}
            if potential is not None and rules[end] == "dirichlet":
                place = {letter: (draft.lower, draft.upper)[end][axis]}
                wall["potential"] = draft.formulas.translate(potential, keyword, "xyzt", fixed=place)
            wall |= _particle_rules(draft, grid, rules[2 + end], letter + side)
            draft.add_table("walls", f"{'xyz'[axis]}_{ours}", wall)
    for letter in draft.axes.letters[draft.axes.dimension:]:
        if any(_potential(grid, letter, end) is not None for end in (0, 1)):
            raise InputError(f"warpx_potential_lo_{letter} and warpx_potential_hi_{letter} need an axis {letter}, but "
                             f"the grid has {' and '.join(draft.axes.simulated)}")


def _potential(grid: Any, letter: str, end: int) -> Any:
    return getattr(grid, f"potential_{letter}{('min', 'max')[end]}")


def _particle_rules(draft: Draft, grid: Any, condition: str, side: str) -> Table:
    if condition not in _PARTICLE_RULES:
        raise UnsupportedError(f"The particles' boundary condition {condition!r}",
                               "walls but 'absorbing', 'reflecting' and 'thermal'")
    rules: Table = {}
    temperatures: Table = {}
    for kind in draft.kinds:
        reflects = condition in ("absorbing", "dirichlet") and _reflects(kind, side)
        rules |= dict.fromkeys(kind.parts, "reflect" if reflects else _PARTICLE_RULES[condition])
        if condition == "thermal":
            what = f"warpx_boundary_u_th[{kind.name!r}]"
            speed = constants.c * draft.formulas.number((grid.thermal_boundary_u_th or {}).get(kind.name), what)
            temperatures |= dict.fromkeys(kind.parts, electronvolts(kind, speed))
    distinct = set(rules.values()) or {"absorb"}
    return {"particles": distinct.pop() if len(distinct) == 1 else rules, "temperature": temperatures or None}


def _reflects(kind: Kind, side: str) -> bool:
    chance = getattr(kind.species, f"reflection_model_{side}")
    if str(chance).strip() not in ("None", "0", "0.0", "0.", "1", "1.0", "1."):
        raise UnsupportedError(f"warpx_reflection_model_{side}={chance!r} of {kind.name!r}",
                               "walls that reflect some particles of a species and absorb the rest")
    return chance is not None and float(chance) == 1


def electronvolts(kind: Kind, thermal_speed: float) -> float:
    """Walls and sources take a spread of velocities in these units."""
    return float(f"{kind.mass * thermal_speed**2 / constants.q_e:.14g}")
