"""Translates WarpX's MCCCollisions. Its tables and the scene's both take the centre-of-mass energy."""
from pathlib import Path
from typing import Any

from ..errors import InputError, UnsupportedError
from .classes import MCCCollisions
from .draft import Draft, Kind, Table

_PROCESS_KEYS = {"cross_section", "energy", "species", "scattering_angle_model"}


def translate_collisions(draft: Draft, collisions: Any) -> None:
    draft.accept(collisions, MCCCollisions, "a member of warpx_collisions")
    what, formulas = f"the MCCCollisions {collisions.name!r}", draft.formulas
    kind = draft.kind_of(collisions.species, what)
    processes = collisions.scattering_processes
    for name, process in processes.items():
        if "ionization" in name and process.get("species") is None:
            raise InputError(f"the process {name!r} in {what} needs a species, which is that of the ions it makes")
    products = [draft.kind_of(process.get("species"), f"{name} in {what}")
                for name, process in processes.items() if "ionization" in name]
    ions = products[0] if products else None
    if any(product is not ions for product in products):
        raise UnsupportedError(f"More than one product of ionization in {what}", "choice among them",
                               "Give each an MCCCollisions of its own.")
    if any(one.species.do_not_push for one in [kind, *products]):
        raise UnsupportedError(f"warpx_do_not_push with {what}", "collisions of particles that are held still")

    # This is WarpX's order of precedence.
    mass = (ions.mass if ions else kind.mass if collisions.background_mass is None else
            formulas.number(collisions.background_mass, f"background_mass in {what}"))
    gas = draft.add_table("gases", str(collisions.name), {
        "density": formulas.translate(collisions.background_density, f"background_density in {what}", "xyz"),
        "kelvin": formulas.translate(collisions.background_temperature, f"background_temperature in {what}"),
        "mass": mass,
    })
    translated = [_process(draft, name, process, f"the process {name!r} in {what}", mass / kind.mass)
                  for name, process in processes.items()]
    for part in kind.parts:
        draft.add_table("collisions", gas, {"species": part, "gas": gas, "ions": ions.parts[0] if ions else None,
                                            "processes": translated})
    if ions:
        _hand_on_weight(draft, kind, ions)


def _hand_on_weight(draft: Draft, electrons: Kind, ions: Kind) -> None:
    table = draft.scene["species"][ions.parts[0]]
    if table.get("mean_density") == 0 and not table["weight"]:
        if not electrons.weight and any("mean_density" not in draft.scene["species"][part] for part in electrons.parts):
            raise InputError(f"the species {ions.name!r} starts empty, so it needs a sparsepic_weight: the number of "
                             "ions that each of its particles stands for")
        table["weight"] = electrons.weight


def _process(draft: Draft, name: str, process: dict[str, Any], what: str, mass_ratio: float) -> Table:
    for key in sorted(process.keys() - _PROCESS_KEYS):
        raise UnsupportedError(f"{key!r} in {what}", "translation for this key")
    if "cross_section" not in process:
        raise InputError(f"{what} needs a cross_section, which is the path of a table")
    is_exchange = name == "charge_exchange"
    angles = str(process.get("scattering_angle_model", "backward" if is_exchange or name == "back" else "isotropic"))
    kind = next((kind for kind in ("excitation", "ionization", "elastic") if kind in name),
                "elastic" if is_exchange or name == "back" else None)
    if kind is None:
        raise UnsupportedError(f"T{what[1:]}",
                               "processes but elastic, back, charge_exchange, excitation and ionization")
    if is_exchange and abs(mass_ratio - 1) > 0.01:
        raise UnsupportedError(f"T{what[1:]}", "charge exchange between unequal masses")
    if angles.lower() == "backward" and kind == "elastic":
        kind = "backscatter"
    elif angles.lower() != "isotropic" or is_exchange:
        raise UnsupportedError(f"scattering_angle_model={angles!r} in {what}", "such scattering for this process")
    table: Table = {"kind": kind, "file": Path(process["cross_section"]).absolute()}
    if kind in ("excitation", "ionization"):
        table["threshold"] = draft.formulas.translate(process.get("energy"), f"energy in {what}")
    elif process.get("energy"):
        raise UnsupportedError(f"energy in {what}", "loss of energy in this kind of process")
    return table
