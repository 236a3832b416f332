"""Runs one scene of a set, and its twins. Each run has a folder with its own scene file, to repeat it by hand."""
import json
import random
import subprocess
import sys
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from covering import covering_array
from drafts import STEPS
from driver import ROOT, shell
from features import IDLE, MEETINGS, REFUSED, VALUES, draft_of
from frames import Frame
from outcomes import outcome

sys.path.insert(0, str(ROOT / "python"))
from sparsepic.scene_text import scene_text  # noqa: E402

QUICK_SEED = 1

# For the twins that agree byte for byte. The checkpoint is that of the last step.
FULL_OUTPUT = {"output.fields_every": STEPS, "output.particles_every": STEPS, "output.checkpoint_every": 1000}


def scene_set(seed):
    return covering_array(VALUES, {*REFUSED, *map(frozenset, IDLE)}, seed, MEETINGS)


def describe(choice):
    return ", ".join(f"{feature}={value}" for feature, value in choice.items() if value != VALUES[feature][0])


@dataclass(frozen=True)
class Program:
    binary: Path
    plugin: Path

    @staticmethod
    def with_plugin(prefix, build):
        """The program that is installed under `prefix`, with the plug-in built against it."""
        shell("cmake", "-S", Path(__file__).with_name("plugins"), "-B", build, f"-DCMAKE_PREFIX_PATH={prefix}")
        shell("cmake", "--build", build)
        return Program(prefix / "bin" / "sparsepic", build / "libsystems.so")


class Run:
    """A scene in its folder. It may differ from the trial's in features, keys, random numbers or its frame."""

    def __init__(self, trial, name, choice=(), changes=(), draw=0, **frame):
        self.program, self.folder = trial.program, trial.folder / name
        self.out = self.folder / "out"
        self.draft = draft_of(trial.choice | dict(choice))
        self.frame = replace(Frame(self.draft.dimension, self.draft.needs_si), **frame)
        seed = 100 * trial.seed + draw
        for key, value in {"seed": seed, **dict(changes)}.items():
            self.draft.set(key, value)
        self.folder.mkdir(parents=True, exist_ok=True)
        (self.folder / "scene.toml").write_text(scene_text(self.frame.write(self.draft.scene)))
        for species in ["electrons", "ions"] if self.draft.reads_files else []:
            columns = self.draft.particles(species, seed, self.frame)
            rows = [columns, *zip(*(map(repr, values.tolist()) for values in columns.values()))]
            (self.folder / f"{species}.csv").write_text("\n".join(map(",".join, rows)))

    def call(self, *arguments, threads=1, status=0):
        """Returns the program's messages."""
        done = subprocess.run([self.program.binary, "run", "scene.toml", "--out", "out", "--threads", str(threads),
                               "--plugin", self.program.plugin, *arguments],
                              cwd=self.folder, capture_output=True, encoding="utf-8", timeout=900)
        assert done.returncode == status, f"{self.folder} ends with {done.returncode}: {done.stderr}"
        return done.stderr

    def finished(self, **options):
        self.call(**options)
        return self

    @cached_property
    def outcome(self):
        return outcome(self.out, self.frame)

    @property
    def summary(self):
        return json.loads((self.out / "summary.json").read_text())

    @property
    def grid_changes(self):
        return [grids["step"] for grids in self.summary["grids"][1:]]

    def resume(self, **options):
        messages = self.call("--resume", **options)
        assert "Resuming at step" in messages, f"{self.folder} found no checkpoint: {messages}"


class Trial:
    """One choice of features with one seed. The checks share its runs."""

    def __init__(self, program, folder, choice, seed):
        self.program, self.folder, self.choice, self.seed = program, folder, choice, seed
        self._runs = {}
        chance = random.Random(seed)
        self.mirror = chance.choice("xyz"[:choice["dimension"]])
        self.stop = chance.randrange(9, STEPS - 4)

    def run(self, name, **differences):
        """Finished, and only once for each name."""
        if name not in self._runs:
            self._runs[name] = Run(self, name, **differences).finished()
        return self._runs[name]

    @property
    def original(self):
        return self.run("original-0")

    @property
    def with_full_output(self):
        return self.run("full-output", changes=FULL_OUTPUT)
