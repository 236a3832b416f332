"""Stands in for sparsepic in the manual's commands: the program named first, on few particles and steps."""
import os
import sys
import tomllib
from pathlib import Path

command = sys.argv[1:]
for scene in [word for word in command if word.endswith(".toml")]:
    command += ["--set", "time.steps=3"]
    for name, species in tomllib.loads(Path(scene).read_text())["species"].items():
        if "file" not in species and species.get("mean_density") != 0:
            command += ["--set", f"species.{name}.particles=999"]
os.execv(command[0], command)
