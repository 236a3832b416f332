"""PICMI for electrostatic runs, with WarpX's axes and extensions. Use it in place of `from pywarpx import picmi`."""
from . import constants
from .classes import (AnalyticAppliedField, AnalyticDistribution, AnalyticFluxDistribution, AnalyticInitialField,
                      BinomialSmoother, Cartesian1DGrid, Cartesian2DGrid, Cartesian3DGrid, ConstantAppliedField,
                      ElectrostaticSolver, ExplicitEvolveScheme, FromFileDistribution, GaussianBunchDistribution,
                      GriddedLayout, MCCCollisions, MultiSpecies, ParticleListDistribution, PseudoRandomLayout, Species,
                      UniformDistribution, UniformFluxDistribution)
from .diagnostics import (Checkpoint, ElectrostaticFieldDiagnostic, FieldDiagnostic, ParticleDiagnostic,
                          ReducedDiagnostic, TimeAveragedFieldDiagnostic)
from .lacking import REFUSED
from .simulation import PicmiWarning, Simulation

codename = "sparsepic"

__all__ = [
    "AnalyticAppliedField", "AnalyticDistribution", "AnalyticFluxDistribution", "AnalyticInitialField",
    "BinomialSmoother", "Cartesian1DGrid", "Cartesian2DGrid", "Cartesian3DGrid", "Checkpoint", "ConstantAppliedField",
    "ElectrostaticFieldDiagnostic", "ElectrostaticSolver", "ExplicitEvolveScheme", "FieldDiagnostic",
    "FromFileDistribution", "GaussianBunchDistribution", "GriddedLayout", "MCCCollisions", "MultiSpecies",
    "ParticleDiagnostic", "ParticleListDistribution", "PicmiWarning", "PseudoRandomLayout", "ReducedDiagnostic",
    "Simulation", "Species", "TimeAveragedFieldDiagnostic", "UniformDistribution", "UniformFluxDistribution",
    "codename", "constants",
]


def __getattr__(name: str) -> type:
    if name in REFUSED:
        return REFUSED[name]
    raise AttributeError(f"module 'sparsepic.picmi' has no attribute {name!r}")
