"""The classes of PICMI and of WarpX that sparsepic refuses."""
from typing import Any, NoReturn

from ..errors import UnsupportedError

_LACKS = {
    "cylindrical geometry": "CylindricalGrid",
    "electromagnetic fields": "ElectromagneticSolver GaussianLaser AnalyticLaser LaserAntenna Mirror "
                              "MacroscopicProperty",
    "magnetic field of the plasma": "MagnetostaticSolver",
    "fluid electrons": "HybridPICSolver",
    "implicit time step": "ThetaImplicitEMEvolveScheme SemiImplicitEMEvolveScheme SemiImplicitDarwinEvolveScheme "
                          "NewtonNonlinearSolver PicardNonlinearSolver GMRESLinearSolver PETScKSPLinearSolver "
                          "CurlCurlMLMGPreconditioner DarwinMLMGPreconditioner JacobiPreconditioner "
                          "PETScPreconditioner",
    "objects inside the box": "EmbeddedBoundary",
    "collisions between simulated particles": "CoulombCollisions DSMCCollisions InverseBremsstrahlungCollisions",
    "field ionization": "FieldIonization",
    "fields from files or from Python, only from expressions": "LoadAppliedField LoadInitialField LoadGriddedField "
                                                               "LoadInitialFieldFromPython",
    "accelerator elements": "PlasmaLens ParticleDistributionPlanarInjector",
    "foil, except as an AnalyticDistribution": "FoilDistribution",
    "boosted frame": "LabFrameFieldDiagnostic LabFrameParticleDiagnostic",
    "record of each absorbed particle, only totals in its history": "ParticleBoundaryScrapingDiagnostic",
    "moments of a function of the particles": "ParticleFieldDiagnostic",
}


def _refusing(name: str, lack: str) -> type:
    def refuse(*arguments: Any, **keywords: Any) -> NoReturn:
        raise UnsupportedError(f"picmi.{name}", lack)

    return type(name, (), {"__init__": refuse, "__doc__": f"Not supported: sparsepic has no {lack}."})


# They are classes, so that a script may still name one in a branch that it does not take.
REFUSED = {name: _refusing(name, lack) for lack, names in _LACKS.items() for name in names.split()}
