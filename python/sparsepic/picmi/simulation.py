"""A PICMI simulation, which writes a scene and runs the program on it."""
# mypy: allow-subclassing-any
import math
import os
import secrets
import sys
import warnings
from pathlib import Path
from typing import Any, NoReturn

from ..errors import InputError, LiveAccess, UnsupportedError
from ..program import Program
from ..results import Results
from ..running import PathLike, run_arguments
from .delivery import Delivery, numbered_files
from .draft import Draft, Table
from .keywords import Keywords, standard
from .output_plan import OutputPlan
from .species import listed
from .speeds import warnings_of_run
from .translate import start_draft, translate, write_scene

_SCENE_FILE = "from-picmi.toml"
_RANK_COUNTS = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS")


class PicmiWarning(UserWarning):
    """The run differs from what the script asks for."""


class Simulation(Keywords, standard.PICMI_Simulation):
    """Holds the parts of a run. Each call of `step` goes on from the one before."""

    own = ("out", "threads", "launcher", "resume", "history_every", "output", "plugins", "systems")
    translated = ("collisions", "random_seed", "evolve_scheme",
                  *(f"reduced_diags_{key}" for key in ("path", "extension", "intervals", "separator", "precision")))
    tuning = ("*_algo", "use_filter", "grid_type", "*_centering*", "serialize_initial_conditions", "roundrobin_sfc",
              "do_dynamic_scheduling", "load_balanc*", "costs_heuristic_*", "use_fdtd_nci_corr", "amr_check_input",
              "amrex_*", "do_device_synchronize", "sort_*", "used_inputs_file", "collisions_split_momentum_push",
              "*_signals", "numprocs", "synchronize_velocity", "self_fields_*")
    lacking = {"embedded_boundary": "objects inside the box", "zmax_plasma_to_compute_max_step": "boosted frame",
               "compute_max_step_from_btd": "boosted frame",
               "amr_restart": "reader of WarpX's checkpoints; sparsepic_resume=True goes on from its own"}

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.current_step = 0
        self._home: Path | None = None  # the working folder at the first step
        self._horizon: int | None = None
        self._first_end: int | None = None  # weights stay as they are if the script raises max_steps later
        self._program: Program | None = None
        self._drawn_seed = secrets.randbits(31)
        self._target = 0
        self._finished_at: int | None = None
        self._own_stamp: tuple[int, int] | None = None
        self._said: set[str] = set()

    @property
    def folder(self) -> Path:
        """Where the program keeps its scene, history, report and checkpoints."""
        return (self._home or Path.cwd()) / (self.sparsepic_out or "diags/sparsepic")

    @property
    def results(self) -> Results:
        """The run so far, as `sparsepic.open` gives it."""
        return Results(self.folder)

    def write_input_file(self, file_name: PathLike = "inputs") -> None:
        """Writes the scene, which `sparsepic run` takes."""
        draft, plan, last = self._translate(None)
        if last is None:
            self._warn("The scene has time.steps = 0, since the Simulation has neither max_steps nor max_time.")
        write_scene(draft, Path(file_name), self._seed(), last or 0, self._output(plan, 0, last or 0))

    def initialize_inputs(self) -> None:
        """Checks that the script can be translated."""
        self._translate(None)

    def initialize_warpx(self, mpi_comm: Any = None) -> None:
        """The same as `initialize_inputs`. The program starts with the first step."""
        self._translate(None)

    def finalize(self) -> None:
        """Does nothing, since the program has ended whenever `step` returns."""

    def step(self, nsteps: int | None = None, mpi_comm: Any = None) -> None:
        """Takes so many steps, but does not pass max_time.

        The default is max_steps, or the rest of a call that was interrupted.
        """
        _refuse_several_ranks()
        if nsteps is not None:
            nsteps = None if nsteps < 0 else start_draft(self).formulas.whole(nsteps, "the number of steps", 0)
        self._home = self._home or Path.cwd()
        draft, plan, _ = self._translate(nsteps)
        self._target = target = self._choose_target(draft, nsteps)
        self._horizon, self._first_end = draft.horizon, draft.last_step
        self._program = self._program or Program(self.sparsepic_launcher or ())
        if self._own_stamp not in (None, self._stamp()):
            raise InputError(f"another run has replaced this one in {self.folder}; give each its own sparsepic_out")
        while self._finished_at != target:
            first = self._newest_checkpoint() if self._own_stamp or self.sparsepic_resume else 0
            if first > target:  # a resumed script, which has been here before
                break
            # A run that was stopped has yet to write the output of its checkpoint's step.
            stop = plan.next_stop(first, target) if first in (0, self._finished_at) else first
            self._run(self._program, draft, plan, first, stop)
            self._finished_at = stop
        self.current_step = target
        if (self.folder / "history.csv").exists():
            for warning in warnings_of_run(draft, self.results.history):
                self._warn(warning)

    def _choose_target(self, draft: Draft, nsteps: int | None) -> int:
        if nsteps is None and self.current_step < self._target:
            return self._target
        count = self.max_steps if nsteps is None else nsteps
        ends = [None if count is None else self.current_step + round(float(count)), self._steps_to_max_time(draft)]
        if ends == [None, None]:
            raise InputError("step() needs a number of steps, or a Simulation with max_steps or max_time")
        return max(min(end for end in ends if end is not None), self.current_step)

    def _run(self, program: Program, draft: Draft, plan: OutputPlan, first: int, last: int) -> None:
        scene, delivery = self.folder / _SCENE_FILE, Delivery(self.folder, plan, draft)
        if first == 0:
            delivery.protect_inputs()
        self.folder.mkdir(parents=True, exist_ok=True)
        output = self._output(plan, first, last)
        write_scene(draft, scene, self._seed(), last, output | {"checkpoint_every": output["checkpoint_every"] or last})
        before, has_started = self._stamp(), False

        def deliver(is_running: bool = True) -> None:
            nonlocal has_started
            if not has_started and self._stamp() != before:  # so a scene that is refused costs no earlier result
                has_started, self._own_stamp = True, self._stamp()
                for warning in delivery.clear() if first == 0 else []:
                    self._warn(warning)
            if has_started:
                delivery.copy_snapshots(is_running)
            if has_started and not is_running:
                delivery.write_tables()
                self.current_step = self._newest_checkpoint()

        if first > 0:
            delivery.copy_snapshots(is_running=False)  # any that a killed script left behind
        threads = self.sparsepic_threads or os.environ.get("OMP_NUM_THREADS", "").partition(",")[0] or None
        arguments = run_arguments(scene, self.folder, threads=threads, plugins=self.sparsepic_plugins or (),
                                  resume=first > 0, overwrite=first == 0, quiet=self.verbose in (0, False))
        try:
            program.call(arguments, deliver)
        finally:
            deliver(is_running=False)

    def _stamp(self) -> tuple[int, int] | None:
        """It changes when the program has accepted a scene, and taken the folder."""
        resolved = self.folder / "scene.toml"
        return (resolved.stat().st_ino, resolved.stat().st_mtime_ns) if resolved.exists() else None

    def _newest_checkpoint(self) -> int:
        return max(numbered_files(self.folder, "checkpoints/step_*.checkpoint"), default=0)

    def _steps_to_max_time(self, draft: Draft) -> int | None:
        if self.max_time is None:
            return None
        return max(math.ceil(draft.formulas.number(self.max_time, "max_time") / draft.dt - 1e-3), 0)  # as in WarpX

    def _translate(self, nsteps: int | None) -> tuple[Draft, OutputPlan, int | None]:
        """Also returns the run's last step, if the script gives one."""
        draft = start_draft(self)
        draft.accept(self, Simulation, "the simulation")
        ends = [None if self.max_steps is None else draft.formulas.whole(self.max_steps, "max_steps", 0),
                self._steps_to_max_time(draft)]
        last = min((end for end in ends if end is not None), default=None)
        draft.horizon = self._horizon or last or nsteps or 1
        draft.last_step = self._first_end if self._horizon else last
        translate(draft, self)
        if self.sparsepic_systems:
            draft.scene.setdefault("systems", {}).update(self.sparsepic_systems)
        plan = OutputPlan(draft, self, self._home or Path.cwd(), last)
        if any(self.initialize_self_fields):
            draft.ignored.append("initialize_self_field")
        if ignored := [name for name in dict.fromkeys(draft.ignored) if name not in self._said]:
            self._said.update(ignored)
            print(f"note: sparsepic ignores what only tunes another code: {', '.join(ignored)}", file=sys.stderr)
        for warning in draft.warnings:
            self._warn(warning)
        return draft, plan, last

    def _warn(self, warning: str) -> None:
        if warning not in self._said:
            self._said.add(warning)
            frame, level = sys._getframe(), 1
            while frame.f_back and frame.f_globals["__name__"].startswith("sparsepic."):
                frame, level = frame.f_back, level + 1
            warnings.warn(warning, PicmiWarning, stacklevel=level)

    def _output(self, plan: OutputPlan, first: int, last: int) -> Table:
        output, extra = plan.output(first, last), dict(self.sparsepic_output or {})
        for key in sorted(extra.keys() - {"pictures_every", "modes", "level", "profiles_every", "average"}):
            raise InputError(f"sparsepic_output cannot set {key}, which follows from the diagnostics")
        if extra.keys() & {"profiles_every", "average"} and any(one.needs_moments for one in plan.series.values()):
            raise InputError("sparsepic_output cannot set profiles_every or average, since a FieldDiagnostic needs "
                             "them; leave J, rho_NAME and T_NAME out of its data_list")
        return output | extra

    def _seed(self) -> int:
        if self.random_seed == "random":
            return self._drawn_seed
        seeds = [self.random_seed, *(getattr(layout, "seed", None) for layout in listed(self.layouts))]
        given = [int(seed) for seed in dict.fromkeys(seeds) if seed not in (None, "default")]
        return hash(tuple(given)) % 2**31 if len(given) > 1 else given[0] if given else 1

    def add_macroscopic_property(self, macroscopic_property: Any) -> NoReturn:
        raise UnsupportedError("add_macroscopic_property", "dielectrics")

    extension, fields, particles = (LiveAccess(f"Simulation.{name}") for name in ("extension", "fields", "particles"))


def _refuse_several_ranks() -> None:
    for variable in _RANK_COUNTS:
        if os.environ.get(variable, "1") not in ("", "1"):
            raise InputError(f"this script was started on several ranks ({variable}={os.environ[variable]}). Start it "
                             'once, with Simulation(sparsepic_launcher=["mpirun", "-n", "4"]) or the like.')
