"""The PICMI classes that ask for output. They only hold what the script says."""
# mypy: allow-subclassing-any
from typing import Any, ClassVar

from ..errors import UnsupportedError
from .keywords import Keywords, standard

_FILE_KEYWORDS = ("format", "openpmd_backend", "openpmd_encoding", "file_prefix", "file_min_digits",
                  "dump_last_timestep")
_TUNING = ("verbose", "parallelio")


class FieldDiagnostic(Keywords, standard.PICMI_FieldDiagnostic):
    """Fields at the centres of the cells, as an openPMD series."""

    translated: ClassVar[tuple[str, ...]] = _FILE_KEYWORDS
    tuning = (*_TUNING, "plot_*", "dump_rz_modes", "particle_fields_species")
    lacking = {"particle_fields_to_plot": "moments of a function of the particles"}


class ElectrostaticFieldDiagnostic(FieldDiagnostic):
    """The same as a FieldDiagnostic."""


class TimeAveragedFieldDiagnostic(FieldDiagnostic):
    """Fields that are averaged over the last steps before each output, as in WarpX."""

    translated = (*_FILE_KEYWORDS, "time_average_mode", "average_period_steps", "average_period_time",
                  "average_start_step")


class ParticleDiagnostic(Keywords, standard.PICMI_ParticleDiagnostic):
    """Particles, as an openPMD series."""

    translated = (*_FILE_KEYWORDS, "random_fraction", "uniform_stride")
    tuning = _TUNING
    lacking = {"plot_filter_function": "filter on the particles that it writes"}


class Checkpoint(Keywords):
    """Checkpoints in the run's own folder, from which Simulation(sparsepic_resume=True) goes on."""

    tuning = ("write_dir", "file_prefix", "file_min_digits", "verbose")

    def __init__(self, period: int | str = 1, write_dir: str | None = None, name: str | None = None,
                 **keywords: Any) -> None:
        self.period, self.write_dir, self.name = period, write_dir, name or "chkpoint"
        self.handle_init(keywords)


class ReducedDiagnostic(Keywords):
    """One of WarpX's tables of totals against time."""

    TYPES = ("FieldEnergy", "ParticleEnergy", "ParticleNumber")

    def __init__(self, diag_type: str, name: str | None = None, period: int | str | None = None,
                 path: str | None = None, extension: str | None = None, separator: str | None = None,
                 **keywords: Any) -> None:
        if diag_type not in self.TYPES:
            raise UnsupportedError(f"ReducedDiagnostic({diag_type!r})",
                                   f"reduced diagnostics but {', '.join(self.TYPES)}")
        self.type, self.name, self.intervals = diag_type, name, period
        self.path, self.extension, self.separator = path, extension, separator
        self.handle_init(keywords)
