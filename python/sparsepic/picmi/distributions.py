"""Translates a distribution and its layout into the keys of a species, and perhaps a source."""
import math
import re
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, UnsupportedError
from . import classes
from .axes import Formula
from .domain import electronvolts
from .draft import Draft, Kind, Region, Table, three
from .estimates import Values
from .formulas import only_where, product, total
from .speeds import check_start

DISTRIBUTIONS = (classes.UniformDistribution, classes.AnalyticDistribution, classes.GaussianBunchDistribution,
                 classes.ParticleListDistribution, classes.FromFileDistribution, classes.AnalyticFluxDistribution)
_BUNCH_REACH = 5  # in rms sizes


class Loading:
    def __init__(self, draft: Draft, kind: Kind, part: str, distribution: Any, layout: Any) -> None:
        self.draft, self.kind, self.part, self.given, self.layout = draft, kind, part, distribution, layout
        self.what = f"the {type(distribution).__name__} of {kind.name!r}"
        scale = kind.species.density_scale
        self.scale = 1.0 if scale is None else draft.formulas.number(scale, f"the density_scale of {kind.name!r}")

    def translate(self) -> Table:
        if isinstance(self.given, classes.ParticleListDistribution):
            return self._list()
        if isinstance(self.given, classes.FromFileDistribution):
            return self._file()
        if self.layout is None:
            raise InputError(f"{self.what} needs a layout")
        if isinstance(self.given, classes.AnalyticFluxDistribution):
            return self._flux()
        if isinstance(self.given, classes.GaussianBunchDistribution):
            return self._drawn(*self._bunch())
        return self._drawn(self._density(), *self._velocities())

    def empty(self, weight: float | None = None) -> Table:
        """Without a weight, the species later takes that of the electrons that make it."""
        weight = self.kind.species.sparsepic_weight or weight
        self.kind.weight = self.kind.weight or weight
        return {"mean_density": 0, "weight": weight}

    def _formula(self, value: Any, key: str, variables: str = "") -> Formula:
        return self.draft.formulas.translate(value, f"{key} in {self.what}", variables, self.given)

    def _vector(self, key: str, variables: str = "") -> list[Formula]:
        return self.draft.vector(getattr(self.given, key, None), f"{key} in {self.what}", variables, self.given)

    def _numbers(self, key: str) -> list[float]:
        return [float(self.draft.formulas.values(part, self.what)) for part in self._vector(key)]

    @cached_property
    def _region(self) -> Region:
        """Where the particles are. Samples of the whole domain could miss them."""
        letters = self.draft.axes.simulated
        if not isinstance(self.given, classes.GaussianBunchDistribution):
            return self.draft.within([self.draft.limits(self.given, self.what, letter) for letter in letters])
        ends = {letter: (centre - _BUNCH_REACH * size, centre + _BUNCH_REACH * size) for letter, centre, size
                in zip("xyz", self._numbers("centroid_position"), self._numbers("rms_bunch_size"))}
        return self.draft.within([ends[letter] for letter in letters])

    def _sample(self, formula: Formula, times: tuple[float, float] = (0, 0)) -> Values:
        return self.draft.sample(formula, self.what, self._region, times)

    def _mean_where_positive(self, formula: Formula, times: tuple[float, float] = (0, 0)) -> float:
        values = self._sample(formula, times)
        values = values[np.isfinite(values) & (values > 0)]
        return 0 if values.size == 0 else float(values[0] if np.all(values == values[0]) else values.mean())

    def _density(self) -> Formula:
        if isinstance(self.given, classes.UniformDistribution):
            density = product(self.scale, self._formula(self.given.density, "density"))
        else:
            density = product(self.scale, self._formula(self.given.density_expression, "density_expression", "xyz"))
            least = self._formula(self.given.density_min or 0, "warpx_density_min")
            # WarpX leaves out the places where the density is negative.
            kept = [f"({density}) >= {least}"] if least or np.any(self._sample(density) < 0) else []
            if self.given.density_max is not None:
                density = f"min({density}, {self._formula(self.given.density_max, 'warpx_density_max')})"
            density = only_where(kept, density)
        return only_where(self.draft.bounds(self.given, self.what), density)

    def _velocities(self) -> tuple[list[Formula], list[Formula]]:
        """The drift and the spread. Where there is an expression, it takes the place of the number."""
        def either(numbers: str, expressions: str) -> list[Formula]:
            given = three(getattr(self.given, expressions, None), f"{expressions} in {self.what}")
            return [number if text is None else formula
                    for text, number, formula in zip(given, self._vector(numbers), self._vector(expressions, "xyz"))]

        return (either("directed_velocity", "momentum_expressions"),
                either("rms_velocity", "momentum_spread_expressions"))

    def _bunch(self) -> tuple[Formula, list[Formula], list[Formula]]:
        sizes, centre = self._numbers("rms_bunch_size"), self._numbers("centroid_position")
        if min(sizes) <= 0:
            raise InputError(f"rms_bunch_size in {self.what} must be above zero along x, y and z")
        axes = self.draft.axes
        offsets = {letter: f"({'xyz'[axis]} - {centre['xyz'.index(letter)]!r})".replace("- -", "+ ")
                   for axis, letter in enumerate(axes.simulated)}
        squares = " + ".join(f"({offset}/{sizes['xyz'.index(letter)]!r})^2" for letter, offset in offsets.items())
        # Along an axis that is not simulated, WarpX spreads the bunch over one rms size.
        number = self.scale * self.draft.formulas.number(self.given.n_physical_particles, self.what)
        peak = number / (math.prod(sizes) * (2 * math.pi) ** (axes.dimension / 2))
        drift = [total([speed, f"{rate!r}*{offsets[letter]}" if rate and letter in offsets else 0])
                 for letter, speed, rate in zip("xyz", self._vector("centroid_velocity"),
                                                self._numbers("velocity_divergence"))]
        return f"{peak!r}*exp(-({squares})/2)" if peak else 0, drift, self._vector("rms_velocity")

    def _drawn(self, density: Formula, drift: list[Formula], spread: list[Formula]) -> Table:
        if density == 0:
            return self.empty()
        if any(low >= high for low, high in self._region):
            self.draft.warnings.append(f"There are no particles in {self.what}, since it covers none of the grid.")
            return self.empty()
        draft, table = self.draft, self._amount(density)
        table |= {"number_density": density, "loading": self.kind.species.sparsepic_loading}
        if self.kind.species.do_not_push:
            return table
        squares = sum(self._sample(part) ** 2 for part in drift + spread)
        shape = self._sample(density)
        check_start(draft, np.where(shape >= 1e-3 * np.nanmax(shape), squares, 0), self.what)
        if any(spread):
            table["thermal_speed"] = spread[0] if len(set(spread)) == 1 else draft.axes.ordered(spread)
        return table | {"drift": draft.axes.turned(drift) if any(drift) else None}

    def _amount(self, density: Formula) -> Table:
        draft, layout, what = self.draft, self.layout, f"the layout of {self.kind.name!r}"
        if getattr(layout, "n_macroparticles", None) is not None:
            count = draft.formulas.whole(layout.n_macroparticles, f"n_macroparticles in {what}")
            number = float(np.mean(self._sample(density))) * math.prod(high - low for low, high in self._region)
            self.kind.weight = self.kind.weight or number / count
            return {"particles": count}
        sites: Table
        if isinstance(layout, classes.GriddedLayout):
            lattice = [draft.formulas.whole(count, f"n_macroparticle_per_cell in {what}")
                       for count in np.atleast_1d(layout.n_macroparticle_per_cell).tolist()]
            if len(lattice) < draft.axes.dimension or any(count > 1 for count in lattice[draft.axes.dimension:]):
                raise InputError(f"n_macroparticle_per_cell in {what} needs a number for each axis of the grid, which "
                                 f"has {' and '.join(draft.axes.simulated)}, but is {lattice}")
            sites, per_cell = {"lattice": lattice[:draft.axes.dimension]}, math.prod(lattice)
        else:
            per_cell = draft.formulas.whole(layout.n_macroparticles_per_cell, f"n_macroparticles_per_cell in {what}")
            sites = {"random": per_cell}
        self.kind.weight = self.kind.weight or self._mean_where_positive(density) * draft.cell_size() / per_cell
        return {"layout": {"cells": draft.cells, **sites}}

    def _list(self) -> Table:
        keys = ("x", "y", "z", "ux", "uy", "uz", "weight")
        arrays = [np.ravel(getattr(self.given, key)).astype(float) for key in keys]
        given = dict(zip(keys, np.broadcast_arrays(*arrays)))
        axes = self.draft.axes
        columns = {ours: given[letter] for ours, letter in zip("xyz", axes.simulated)}
        if not self.kind.species.do_not_push:
            check_start(self.draft, given["ux"]**2 + given["uy"]**2 + given["uz"]**2, self.what)
            columns |= {f"v{ours}": sign * given[f"u{letter}"]
                        for ours, letter, sign in zip("xyz", axes.letters, axes.signs)}
        columns["weight"] = self.scale * given["weight"]
        if columns["weight"].size == 0:
            return self.empty()
        self.kind.weight = self.kind.weight or float(columns["weight"].mean())
        self.draft.particle_lists[self.part] = columns
        return {}

    def _file(self) -> Table:
        if self.scale != 1 or self.kind.species.do_not_push:
            raise UnsupportedError(f"density_scale or warpx_do_not_push with {self.what}",
                                   "way to change the particles of a file")
        return {"file": Path(self.given.file_path).absolute()}

    def _flux(self) -> Table:
        draft, given = self.draft, self.given
        if self.kind.species.do_not_push:
            raise InputError(f"{self.what} cannot bring in particles that have warpx_do_not_push")
        if getattr(self.layout, "n_macroparticles_per_cell", None) is None:
            raise InputError(f"{self.what} needs a PseudoRandomLayout with n_macroparticles_per_cell")
        letter, direction = str(given.flux_normal_axis).lower(), given.flux_direction
        if letter not in list(draft.axes.simulated) or direction not in (1, -1):
            raise InputError(f"{self.what} needs a flux_normal_axis among {', '.join(draft.axes.simulated)}, and a "
                             "flux_direction of 1 or -1")
        axis = draft.axes.simulated.index(letter)
        place = draft.formulas.number(given.surface_flux_position, f"surface_flux_position in {self.what}")
        low, high = draft.limits(given, self.what, letter)
        if not low <= place <= high:
            raise InputError(f"the bounds of {self.what} leave out its surface_flux_position")
        flux = product(self.scale, draft.formulas.translate(given.flux, f"flux in {self.what}", "xyzt", given,
                                                            fixed={letter: place}))
        # WarpX takes a negative time as none.
        start, end = (-1 if time is None else draft.formulas.number(time, f"flux_tmin or flux_tmax in {self.what}")
                      for time in (given.flux_tmin, given.flux_tmax))
        is_varying = re.search(r"\bt\b", str(flux)) is not None
        times = self._flux_times(max(start, 0), end if end >= 0 else math.inf, is_varying)
        if is_varying or np.any(self._sample(flux) < 0):  # WarpX leaves out a flux that is negative
            flux = f"max({flux}, 0)"
        flux = only_where([*draft.bounds(given, self.what, across=axis), *([f"t >= {start!r}"] if start > 0 else []),
                           *([f"t < {end!r}"] if end >= 0 else [])], flux)
        draft.add_table("sources", self.part, {"species": self.part, **self._surface(axis, place), "flux": flux,
                                               **self._flux_velocities(letter)})
        per_cell = draft.formulas.number(self.layout.n_macroparticles_per_cell, f"the layout of {self.kind.name!r}")
        if per_cell <= 0:
            raise InputError(f"n_macroparticles_per_cell must be above zero for {self.what}")
        weight = self._mean_where_positive(flux, times) * draft.cell_size(across=axis) * draft.dt / per_cell
        if flux != 0 and not (weight or self.kind.species.sparsepic_weight):
            draft.warnings.append(f"The flux of {self.what} is zero wherever it was sampled, so its particles get the "
                                  "weight 1. If it does bring in any, give the species a sparsepic_weight.")
        return self.empty(weight)

    def _flux_times(self, start: float, end: float, is_varying: bool) -> tuple[float, float]:
        """Those that settle the weight, which must not depend on how the script divides its steps among calls."""
        if self.draft.last_step is not None:
            return start, min(start + self.draft.last_step * self.draft.dt, end)
        if is_varying and end == math.inf and not self.kind.species.sparsepic_weight:
            raise InputError(f"{self.what} varies in time, so the weight of its particles depends on the length of the "
                             "run. Give the Simulation max_steps or max_time, or give the species a sparsepic_weight.")
        return start, start if end == math.inf else end

    def _surface(self, axis: int, place: float) -> Table:
        draft, is_upwards = self.draft, self.given.flux_direction > 0
        wall = (draft.lower if is_upwards else draft.upper)[axis]
        if draft.has_walls[axis] and abs(place - wall) <= 1e-12 * (draft.upper[axis] - draft.lower[axis]):
            return {"wall": f"{'xyz'[axis]}_{'low' if is_upwards else 'high'}"}
        return {"plane": {"at": place, "towards": f"{'+' if is_upwards else '-'}{'xyz'[axis]}"}}

    def _flux_velocities(self, normal: str) -> Table:
        drift, spread = self._numbers("directed_velocity"), self._numbers("rms_velocity")
        check_start(self.draft, sum(part**2 for part in drift + spread), self.what)
        is_flux = bool(self.given.gaussian_flux_momentum_distribution)
        if is_flux:  # WarpX then measures the drift along the flux
            drift["xyz".index(normal)] *= self.given.flux_direction
        temperatures = [electronvolts(self.kind, speed) for speed in spread]
        return {"velocities": "flux" if is_flux else "gaussian",
                "temperature": temperatures[0] if len(set(spread)) == 1 else self.draft.axes.ordered(temperatures),
                "drift": self.draft.axes.turned(drift) if any(drift) else None}
