"""Shorthand for small PICMI scripts."""
import tomllib
from pathlib import Path

import h5py
import numpy as np

Q_E, M_E, EPS0, C = 1.602176634e-19, 9.1093837139e-31, 8.8541878188e-12, 299792458
AXES = {1: "z", 2: "xz", 3: "xyz"}
SIDES = {"x": 1.0, "y": 2.0, "z": 4.0}
CELLS = {"x": 8, "y": 4, "z": 16}
DT = 1e-8


class Script:
    """Its box starts at 0, and has another side and number of cells along each axis."""

    def __init__(self, picmi, dimension=2, sides="periodic", grid=(), solver=(), **keywords):
        self.picmi, self.axes = picmi, AXES[dimension]
        self.grid = getattr(picmi, f"Cartesian{dimension}DGrid")(**{
            "number_of_cells": [CELLS[axis] for axis in self.axes], "lower_bound": [0] * dimension,
            "upper_bound": [SIDES[axis] for axis in self.axes], "lower_boundary_conditions": [sides] * dimension,
            "upper_boundary_conditions": [sides] * dimension, **dict(grid)})
        self.sim = picmi.Simulation(**{"solver": picmi.ElectrostaticSolver(self.grid, **dict(solver)), "verbose": 0,
                                       "time_step_size": DT, "max_steps": 4, "sparsepic_threads": 1, **keywords})

    def add(self, distribution=None, layout=None, **keywords):
        """By default, electrons that are too few to have a field."""
        species = self.picmi.Species(**{"particle_type": "electron", "name": "e", **keywords},
                                     initial_distribution=distribution)
        self.sim.add_species(species, layout or self.picmi.PseudoRandomLayout(n_macroparticles_per_cell=20))
        return species

    def add_warm(self, **keywords):
        return self.add(self.picmi.UniformDistribution(1e6, rms_velocity=[1e5] * 3), **keywords)

    def watch(self, data=None, period=2):
        self.sim.add_diagnostic(self.picmi.ParticleDiagnostic(period, name="d", warpx_format="openpmd"))
        if data:
            self.sim.add_diagnostic(self.picmi.FieldDiagnostic(self.grid, period, data, name="d",
                                                               warpx_format="openpmd"))
        return self.sim

    def scene(self):
        self.sim.write_input_file("scene.toml")
        return tomllib.loads(Path("scene.toml").read_text())

    def centres(self):
        """Of the cells, by axis, in the shape of a field."""
        lines = [(np.arange(CELLS[axis]) + 0.5) * SIDES[axis] / CELLS[axis] for axis in self.axes[::-1]]
        return dict(zip(self.axes[::-1], np.meshgrid(*lines, indexing="ij")))


def read(step, path, folder="diags/d"):
    with h5py.File(f"{folder}/openpmd_{step:06}.h5") as file:
        found = file[f"data/{step}/{path}"]
        return found[()] if isinstance(found, h5py.Dataset) else np.full(found.attrs["shape"], found.attrs["value"])


def read_species(step, name="e"):
    """The positions, the velocities and the weights, as x, vx and w."""
    def record(path):
        return read(step, f"particles/{name}/{path}")

    return {"w": record("weighting"), **{axis: record(f"position/{axis}") for axis in "xyz"},
            **{f"v{axis}": record(f"momentum/{axis}") / record("mass") for axis in "xyz"}}


def steps_in(folder):
    return sorted(int(path.stem.partition("_")[2]) for path in Path(folder).glob("*.h5"))
