"""The PICMI classes that describe a plasma. They only hold what the script says."""
# mypy: allow-subclassing-any
import re
from typing import Any

from .keywords import Keywords, standard

_SIDES = {"lo": "min", "hi": "max"}


class Grid(Keywords):
    renamed = {"boundary_u_th": "thermal_boundary_u_th"} | {
        f"potential_{side}_{axis}": f"potential_{axis}{end}" for axis in "xyz" for side, end in _SIDES.items()}
    tuning = ("max_grid_size*", "blocking_factor*", "guard_cells", "pml_cells", "*_moving_window_step")
    lacking = {"moving_window_velocity": "moving window", "refined_regions": "mesh refinement"}

    def add_refined_region(self, level: int, *corners: Any, **options: Any) -> None:
        self.refined_regions = [[level, *corners]]


class Cartesian1DGrid(Grid, standard.PICMI_Cartesian1DGrid):
    """A grid along z."""


class Cartesian2DGrid(Grid, standard.PICMI_Cartesian2DGrid):
    """A grid along x and z."""


class Cartesian3DGrid(Grid, standard.PICMI_Cartesian3DGrid):
    """A grid along x, y and z."""


class ElectrostaticSolver(Keywords, standard.PICMI_ElectrostaticSolver):
    """Solves on the full grid, unless the keywords that begin with sparsepic_ turn on sparse grids."""

    own = ("method", "min_level", "grids", "leaves", "field", "solve")
    tuning = ("method", "required_precision", "maximum_iterations", "absolute_tolerance", "self_fields_*", "cfl",
              "magnetostatic_*", "effective_potential_*")
    lacking = {"relativistic": "relativistic fields", "magnetostatic": "magnetic field of the plasma",
               "effective_potential": "semi-implicit solver", "dt_update_interval": "adaptive time step",
               "max_dt": "adaptive time step"}


class BinomialSmoother(Keywords, standard.PICMI_BinomialSmoother):
    """Only an electromagnetic solver takes one, but a script may make it before it chooses its solver."""


class ExplicitEvolveScheme(Keywords):
    """The only scheme."""


class Species(Keywords, standard.PICMI_Species):
    """One kind of particle."""

    own = ("every", "loading", "weight")
    translated = ("do_not_push", *(f"reflection_model_{axis}{side}" for axis in "xyz" for side in _SIDES))
    tuning = ("self_fields_*", "save_*", "do_resampling", "resampling_*", "add_*_attributes", "random_theta",
              "boost_adjust_transverse_positions", "radial_numpercell_power", "do_temperature_deposition")
    lacking = {"do_not_deposit": "species without space charge, but a list's particles may have the weight 0",
               "do_not_gather": "charged species that the field does not act on"}


class MultiSpecies(Keywords, standard.PICMI_MultiSpecies):
    """Several species with one distribution."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        # The standard keeps this in one place for all codes.
        shared = standard.PICMI_MultiSpecies
        theirs, shared.Species_class = shared.Species_class, Species
        try:
            super().__init__(*arguments, **keywords)
        finally:
            shared.Species_class = theirs


class UniformDistribution(Keywords, standard.PICMI_UniformDistribution):
    """A constant density within bounds."""

    tuning = ("fill_in",)


class AnalyticDistribution(Keywords, standard.PICMI_AnalyticDistribution):
    """A density, and perhaps velocities, as expressions in x, y and z."""

    translated = ("density_min", "density_max", "momentum_spread_expressions")
    tuning = ("fill_in",)

    def handle_init(self, keywords: dict[str, Any]) -> None:
        # The standard does not look for constants in the spreads.
        spreads = keywords.get("warpx_momentum_spread_expressions", self.momentum_spread_expressions)
        for name in keywords.keys() & re.findall(r"\w+", str(spreads)):
            self.user_defined_kw[name] = keywords.pop(name)
        super().handle_init(keywords)


class GaussianBunchDistribution(Keywords, standard.PICMI_GaussianBunchDistribution):
    """A Gaussian cloud."""

    tuning = ("symmetrization_order",)
    lacking = {"do_symmetrize": "mirrored loading"}


class ParticleListDistribution(Keywords, standard.PICMI_ParticleListDistribution):
    """Particles that are given one by one."""


class FromFileDistribution(Keywords, standard.PICMI_FromFileDistribution):
    """Particles from an openPMD file in HDF5."""


class AnalyticFluxDistribution(Keywords, standard.PICMI_AnalyticFluxDistribution):
    """Particles that keep coming through a wall or a plane."""

    lacking = {"inject_from_embedded_boundary": "objects inside the box"}


class UniformFluxDistribution(AnalyticFluxDistribution):
    """Its flux is a number."""


class GriddedLayout(Keywords, standard.PICMI_GriddedLayout):
    """A lattice of particles in each cell."""


class PseudoRandomLayout(Keywords, standard.PICMI_PseudoRandomLayout):
    """Particles at random places, counted per cell or in all."""


class ConstantAppliedField(Keywords, standard.PICMI_ConstantAppliedField):
    """Constant E and B that act on the particles."""


class AnalyticAppliedField(Keywords, standard.PICMI_AnalyticAppliedField):
    """E and B that act on the particles, as expressions in x, y, z and t."""


class AnalyticInitialField(AnalyticAppliedField):
    """WarpX's static field on the grid. Here it acts on the particles directly."""

    tuning = ("maxlevel_extEMfield_init", "do_initial_div_cleaning", "projection_div_cleaner_*")


class MCCCollisions(Keywords):
    """Monte Carlo collisions of one species with a background gas, as in WarpX."""

    tuning = ("max_background_density", "ndt", "ndt_*")

    def __init__(self, name: str, species: Species, background_density: float | str,
                 background_temperature: float | str, scattering_processes: dict[str, dict[str, Any]],
                 background_mass: float | str | None = None, max_background_density: float | None = None,
                 ndt_supercycle: int | None = None, ndt_subcycle: int | None = None, ndt: int | None = None,
                 **keywords: Any) -> None:
        self.name, self.species, self.scattering_processes = name, species, scattering_processes
        self.background_density, self.background_temperature = background_density, background_temperature
        self.background_mass, self.max_background_density = background_mass, max_background_density
        self.ndt_supercycle, self.ndt_subcycle, self.ndt = ndt_supercycle, ndt_subcycle, ndt
        self.handle_init(keywords)
