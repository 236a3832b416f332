"""The features that are tested in pairs: their values, and what each adds to a draft. README.md says how to add one."""
from drafts import BALL_CENTRE, BALL_RADIUS, ION_MASS, PARTICLES, Draft
from frames import LENGTHS, plane, scalar, vector

VALUES = {"dimension": [1, 2, 3]}
EFFECTS = {}


def feature(*values):
    """The first value is the plainest. Features act in the order of this file."""
    def register(effect):
        VALUES[effect.__name__], EFFECTS[effect.__name__] = list(values), effect
        return effect

    return register


def draft_of(choice):
    draft = Draft(choice["dimension"])
    for name, effect in EFFECTS.items():
        effect(draft, choice[name])
    return draft


@feature("sgct", "hsg", "full")
def method(draft, value):
    draft.set("mesh.method", value)


@feature(1, 2, 3)
def degree(draft, value):
    draft.set("mesh.degree", value)


@feature("nodes", "slope")
def field(draft, value):
    if value == "slope":
        draft.set("mesh.field", value)


@feature("fixed", "unequal", "auto")
def grids(draft, value):
    if value == "unequal":
        draft.set("mesh.level", [4, 3, 2][:draft.dimension])
    if value == "auto":
        draft.set("mesh.grids", "auto")
        draft.set("systems.choose", {"use": "estimate", "every": 5})


@feature("drawn", "layout", "file")
def loading(draft, value):
    electrons, ions = draft.scene["species"].values()
    if value == "file":
        draft.reads_files = True
        del electrons["temperature"], ions["temperature"], ions["drift"]
        electrons["file"], ions["file"] = "electrons.csv", "ions.csv"
        return
    ions["positions"] = "electrons"
    if value == "layout":
        electrons["number_density"] = scalar("density", "1 + 0.2*sin(2*pi*x/8)")
        electrons["layout"] = {"random": PARTICLES // 5**draft.dimension, "cells": [5] * draft.dimension}
    else:
        electrons |= {"particles": PARTICLES, "mean_density": scalar("density", 1)}


@feature("periodic", "grounded", "driven", "symmetry", "thermal", "closed")
def walls(draft, value):
    """Along x. Unless the box is periodic or closed, x_low is a conductor that absorbs."""
    shape = "" if draft.dimension == 1 else "*(1 + 0.3*sin(2*pi*y/7))"
    low, high = {
        "periodic": (None, None),
        "grounded": ({}, {}),
        "driven": ({"potential": scalar("potential", f"(sin(t/2) - 3){shape}")}, {"particles": {"ions": "reflect"}}),
        "symmetry": ({}, {"field": "symmetry"}),
        "thermal": ({}, {"particles": "thermal", "temperature": scalar("eV", 0.7)}),
        "closed": ({"field": "symmetry"}, {"field": "symmetry"}),
    }[value]
    if value != "periodic":
        draft.set("walls", {"x_low": low, "x_high": high})
    if value not in ("periodic", "closed"):
        draft.nonzero.append("ions_absorbed_x_low")


@feature("periodic", "absorbing", "mixed")
def sides(draft, value):
    """The walls along the other axes."""
    if value == "periodic":
        return
    for axis in draft.axes[1:] or "y":
        draft.set(f"walls.{axis}_low", {"field": "symmetry"} if value == "mixed" else {})
        draft.set(f"walls.{axis}_high", {})
        draft.nonzero.append(f"electrons_absorbed_{axis}_high")


@feature("none", "by ions", "by both")
def emission(draft, value):
    if value != "none":
        draft.set("species.secondaries", {"mean_density": 0, "weight": draft.weight})
        draft.set("walls.x_low.emit", [
            {"from": parent, "species": "secondaries", "yield": 1.7, "temperature": scalar("eV", 2)}
            for parent in (["ions"] if value == "by ions" else ["ions", "electrons"])])
        draft.nonzero.append("secondaries_created")


@feature("none", "volume", "wall", "plane")
def source(draft, value):
    """No strength is a round number, or round-off would decide in which step a particle is born."""
    flux = scalar("flux", "0.15*pi")  # steady, since the means know a slow species' births only to within a push
    shape = "(1 + x/8)" if draft.dimension == 1 else "(1 + t/9)"  # in more dimensions, sampling a shape takes long
    places = {"volume": {"rate": scalar("rate", f"0.01*pi*{shape}")},
              "wall": {"wall": "x_high", "flux": flux}, "plane": {"plane": plane("x", 3.3), "flux": flux}}
    if value != "none":
        draft.set("sources.pairs", {"species": ["electrons", "ions"], **places[value],
                                    "temperature": {"electrons": scalar("eV", 1.5), "ions": scalar("eV", 3)}})
        draft.nonzero.append("ions_created")
    if value == "plane":  # so near to x_high that many reach it in their first flight
        draft.set("sources.gun", {"species": "electrons", "plane": plane("x", LENGTHS[0] - 0.03),
                                  "flux": scalar("flux", "0.1*pi*(1 + t/9)"), "temperature": scalar("eV", 1)})


@feature("none", "electrode", "dielectric", "floating", "circuit", "patch")
def objects(draft, value):
    """A ball that is clear of the walls and of the sources' planes, or a patch of x_high. Whatever the walls release
    or send in, it does too."""
    if value == "none":
        return
    drive = scalar("potential", "sin(t) - 1")
    ball = " + ".join(f"({axis} - {at})^2" for axis, at in zip(draft.axes, BALL_CENTRE))
    strip = "abs(y - 3.4) < 1.7" if draft.dimension > 1 else "1"
    circuit = {"capacitance": scalar("capacitance", 3), "resistance": scalar("resistance", 0.2),
               "inductance": scalar("inductance", 0.1)}
    thing = {"inside": scalar("one", f"{ball} < {BALL_RADIUS}^2")} | {
        "electrode": {"potential": drive},
        "dielectric": {"permittivity": 3},
        "floating": {"potential": "floating", "charge": scalar("total charge", -0.5)},
        "circuit": {"potential": drive, "circuit": circuit},
        "patch": {"wall": "x_high", "inside": scalar("one", strip), "potential": drive}}[value]
    draft.set("objects.thing", thing)
    draft.has_ball = value != "patch"
    draft.nonzero.append("electrons_absorbed_thing")
    if "secondaries" in draft.scene["species"]:
        thing["reflection"] = {"electrons": "angle/200"}
        thing["emit"] = [{"from": "electrons", "species": "secondaries", "temperature": scalar("eV", 2),
                          "yield": lambda frame: f"min(0.2*energy/{frame.size('eV')}, 0.6)"}]
        draft.nonzero.append("secondaries_emitted_thing")
    if "wall" in draft.scene.get("sources", {}).get("pairs", {}) and not (draft.has_ball and draft.dimension == 3):
        # In 3D, finding the ball's area would take longer than the run.
        draft.set("sources.filament", {"species": "electrons", "wall": "thing", "flux": scalar("flux", "0.05*pi"),
                                       "temperature": scalar("eV", 1)})
        draft.nonzero.append("electrons_emitted_thing")


@feature("none", "null", "plain", "mid-push")
def collisions(draft, value):
    """At any energy, an ion's rate times its longest step is small, since it collides at most once in that step."""
    if value == "none":
        return
    draft.needs_si = True
    draft.set("systems.collide", {"use": "null", "when": "mid-push", "probability": "bound"}
              if value == "mid-push" else value)
    draft.set("gases.gas", {"density": scalar("density", 1e6), "kelvin": 300, "mass": scalar("mass", ION_MASS)})
    draft.set("collisions.electrons", {"ions": "ions", "processes": [
        {"kind": "elastic", "cross_section": scalar("cross section", 1e-7)},
        {"kind": "ionization", "threshold": scalar("eV", 1.5), "cross_section": scalar("cross section", 3e-8)},
        {"kind": "attachment", "cross_section": scalar("cross section", 1e-8)}]})
    draft.set("collisions.ions.processes", [
        {"kind": "backscatter", "cross_section": scalar("cross section", "2e-7/sqrt(1 + energy)")}])
    draft.nonzero += ["electrons_gas_ionization", "electrons_attached", "ions_gas_backscatter"]


@feature(1, 3, 8)
def every(draft, value):
    if value > 1:
        draft.set("species.ions.every", value)


@feature("none", "short", "long", "overlapping")
def means(draft, value):
    """No window is a multiple of the ions' step, and the shortest holds none of their pushes."""
    if value != "none":
        interval, average = {"short": (48, 2), "long": (24, 11), "overlapping": (24, 29)}[value]
        draft.set("output.profiles_every", interval)
        draft.set("output.average", average)


@feature("each step", "sparse")
def history(draft, value):
    """A step without a row leaves the resting species alone."""
    draft.set("output.history_every", 1 if value == "each step" else 12)


@feature("none", "uniform", "varying")
def applied(draft, value):
    if value == "uniform":
        draft.set("external", {"electric": vector("electric", [0.1, -0.2, 0.4]),
                               "magnetic": vector("magnetic", [0.3, -0.5, 2.5])})
    if value == "varying":
        draft.set("external", {"electric": vector("electric", ["0.2*sin(2*pi*x/8)", "0.1*t", "0.5*cos(0.2*t)"]),
                               "magnetic": vector("magnetic", [0.2, "2 + 0.5*cos(2*pi*x/8)", "0.1*t"])})


PLUGIN_FIELDS = {"electric": vector("electric", [0, 0, 0.5]), "magnetic": vector("magnetic", [0, 0.4, 2])}


@feature("none", "field", "watcher", "decay")
def plugin(draft, value):
    """The systems of plugins/systems.cpp. `field` replaces the phase that applies the scene's own fields."""
    if value == "field":
        draft.set("systems.external", {"use": "field", **PLUGIN_FIELDS})
    if value == "watcher":
        draft.set("systems.extra", ["watcher"])
        draft.nonzero += ["ions_seen"]
    if value == "decay":
        draft.set("systems.extra", [{"use": "decay", "lifetime": scalar("time", 50)}])
        draft.nonzero.append("ions_decayed")


def refusals(words, feature, values, other, other_values):
    return {frozenset([(feature, a), (other, b)]): words for a in values for b in other_values}


# The pairs that the program refuses, and what its message must name.
REFUSED = {
    **refusals("walls.y_low", "sides", ["absorbing", "mixed"], "dimension", [1]),
    **refusals("x_high", "emission", ["by ions", "by both"], "walls", ["periodic"]),
    **refusals("emit", "emission", ["by ions", "by both"], "walls", ["closed"]),
    **refusals("sources.pairs.wall", "source", ["wall"], "walls", ["periodic"]),
    **refusals("objects.thing.wall", "objects", ["patch"], "walls", ["periodic"]),
    **refusals("hsg", "objects", VALUES["objects"][1:], "method", ["hsg"]),
    **refusals("auto", "objects", VALUES["objects"][1:], "grids", ["auto"]),
}

# Pairs in which the first value changes nothing. A scene with one would seem to cover more than it does.
IDLE = [(("grids", "auto"), ("method", "full")), (("grids", "auto"), ("dimension", 1)),
        (("field", "slope"), ("method", "hsg"))]

# Where faults have needed more than two features. Every set of scenes has these.
MEETINGS = [
    {"plugin": "field", "collisions": "mid-push", "walls": "driven"},  # a chunk's padding kept another's field
    {"every": 8, "emission": "by ions", "applied": "uniform"},  # secondaries flew past the field
    {"every": 8, "means": "short", "walls": "grounded"},  # the walls' spectra missed the push
    {"every": 8, "plugin": "watcher", "walls": "symmetry"},  # a plug-in never saw the pushed ions
    {"grids": "auto", "means": "short", "dimension": 2},  # an early end held the grids
    {"source": "plane", "walls": "grounded", "means": "long", "history": "each step"},  # births went uncounted
]

# The values that draw no random number after the start, in place of those that do.
WITHOUT_CHANCE = {"loading": {"drawn": "file", "layout": "file"}, "walls": {"thermal": "grounded"},
                  "plugin": {"decay": "none"},
                  **{name: dict.fromkeys(VALUES[name], "none") for name in ["emission", "source", "collisions"]}}
