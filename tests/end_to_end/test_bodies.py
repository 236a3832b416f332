"""What objects do to particles. These have no charge, so geometry gives every path."""
import numpy as np
import pytest
from devices import assert_follows, particles, walls
from driver import read_history, results, settings

NEUTRAL = ["species.e.charge=0", "output.particles_every=1000", "mesh.method=full", "systems.solve=none"]
SIDES = np.array([3, 2, 2.5])
CENTRE = np.array([1.43, 0.97, 1.2])
AXES = "xyz"


def space(dimension):
    return [f"domain.length={list(SIDES[:dimension])}", *NEUTRAL]


def ball(dimension, radius=0.5, sign="<"):
    squares = " + ".join(f"({AXES[k]} - {CENTRE[k]})^2" for k in range(dimension))
    return f"inside='{squares} {sign} {radius**2}'"


def load(sparsepic, start, velocity, weight=None):
    columns = {AXES[k]: start[k] for k in range(len(start))} | {f"v{AXES[k]}": velocity[k] for k in range(3)}
    return sparsepic.particle_file(**columns, **({} if weight is None else {"weight": weight}))


def gas(dimension, keep, count=2000, speed=4):
    random = np.random.default_rng(5)
    start = random.random((dimension, count)) * SIDES[:dimension, None]
    start = start[:, keep(start)]
    velocity = random.normal(size=(3, start.shape[1])) * speed
    velocity[:, :30] *= 30  # these cross the domain many times in a step
    return start, velocity


def radius_of(position):
    return np.linalg.norm(position - CENTRE[:len(position), None], axis=0)


def state(out, step, dimension):
    found = particles(out, step)
    order = np.argsort(found["id"])
    return (np.array([found[f"position/{axis}"][order] for axis in AXES[:dimension]]),
            np.array([found[f"momentum/{axis}"][order] for axis in AXES]))


def time_to_sphere(start, velocity, radius, root):
    offset, v = start - CENTRE[:len(start), None], velocity[:len(start)]
    a, b, c = (v * v).sum(0), (offset * v).sum(0), (offset * offset).sum(0) - radius**2
    with np.errstate(invalid="ignore"):
        time = (-b + root * np.sqrt(b * b - a * c)) / a
    return np.where(time > 0, time, np.inf)


@pytest.mark.parametrize("dimension, isa", [(1, ""), (2, ""), (2, "sse2"), (3, "")])
def test_a_particle_is_absorbed_where_its_path_first_meets_a_surface(sparsepic, dimension, isa):
    start, velocity = gas(dimension, lambda place: radius_of(place) > 0.5)
    weight = 1 + np.arange(start.shape[1]) % 3
    history = read_history(sparsepic.run(
        sparsepic.small, *space(dimension), load(sparsepic, start, velocity, weight),
        *walls(axes=AXES[:dimension]), f"objects.ball={{{ball(dimension)}}}", isa=isa))
    gone = time_to_sphere(start, velocity, 0.5, -1) < history["time"][:, None]
    assert gone[-1].sum() > 20
    assert np.allclose(history["e_absorbed_ball"], gone @ weight, rtol=1e-12)
    assert np.allclose(history["e_energy_ball"], gone @ (weight * (velocity**2).sum(0) / 2), rtol=1e-12)


@pytest.mark.parametrize("shape", ["box=[[1.5, 1.50001], [0, 2]]", "inside='abs(x - 1.500005) < 5e-6'",
                                   "box=[[0, 0.01], [-1, 3]]"])
def test_a_sheet_far_thinner_than_a_cell_stops_all_that_cross_it_on_a_periodic_axis(sparsepic, shape):
    low, high = (0, 0.01) if "0.01" in shape else (1.5, 1.50001)
    start, velocity = gas(2, lambda place: (place[0] < low) | (place[0] > high))
    history = sparsepic.history(sparsepic.small, *space(2), load(sparsepic, start, velocity, np.ones(start.shape[1])),
                                *walls("particles='reflect'", "y"), f"objects.sheet={{{shape}}}")
    way = np.where(velocity[0] > 0, low - start[0], start[0] - high) % 3
    assert np.array_equal(history["e_absorbed_sheet"], (way < abs(velocity[0]) * history["time"][:, None]).sum(1))


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_round_mirror_sends_each_particle_along_the_chords_of_a_billiard(sparsepic, dimension):
    start, velocity = gas(dimension, lambda place: radius_of(place) < 0.9, count=600, speed=2)
    start, velocity = start[:, 30:], velocity[:, 30:]
    out = sparsepic.run(sparsepic.small, *space(dimension), load(sparsepic, start, velocity), "time.dt=0.3",
                        *walls(axes=AXES[:dimension]),
                        f"objects.can={{{ball(dimension, 0.9, '>')}, particles='reflect'}}")
    place, v, left = start.copy(), velocity.copy(), np.full(start.shape[1], 1.2)
    while left.max() > 0:
        time = np.minimum(time_to_sphere(place, v, 0.9, 1), left)
        place += v[:dimension] * time
        left -= time
        normal = (place - CENTRE[:dimension, None]) / 0.9 * (left > 0)
        v[:dimension] -= 2 * (v[:dimension] * normal).sum(0) * normal
    found_place, found_v = state(out, 4, dimension)
    assert np.allclose(found_place, place, atol=1e-5) and np.allclose(found_v, v, atol=1e-4)
    assert np.allclose((found_v**2).sum(0), (velocity**2).sum(0), rtol=1e-13)


def is_in_maze(place):
    x, y = place
    return ((x > 0.5) & (x < 1) & (y < 1.2)) | ((x > 0.8) & (x < 2) & (y > 1) & (y < 1.2)) | (
        abs(x - 2.4) + abs(y - 1) < 0.4) | ((x > 2.9) & (y > 1.5))


@pytest.mark.parametrize("rule", ["particles='reflect'", "particles='thermal', temperature=9"])
@pytest.mark.parametrize("more", [[], ["species.e.every=3"], ["species.e.charge=-1", "external.magnetic=[0, 0, 9]"],
                                  ["species.e.charge=-1", "external.magnetic=[0, 0, 9]", "systems.push=exact"]])
def test_no_particle_is_ever_inside_a_body_with_corners(sparsepic, rule, more):
    start, velocity = gas(2, lambda place: ~is_in_maze(place), count=1500)
    start[:, 30:60], velocity[:, 30:60] = [[0.4], [1.2 + 1e-9]], [[5] * 30, -np.logspace(-9, -1, 30), [0] * 30]
    bodies = {"post": "box=[[0.5, 1], [0, 1.2]]", "beam": "box=[[0.8, 2], [1, 1.2]]",
              "diamond": "inside='abs(x - 2.4) + abs(y - 1) < 0.4'", "corner": "box=[[2.9, 3], [1.5, 2]]"}
    out = sparsepic.run(sparsepic.small, *space(2), load(sparsepic, start, velocity),
                        *walls("particles='reflect'", "y"),
                        *[f"objects.{name}={{{shape}, {rule}}}" for name, shape in bodies.items()],
                        "time.steps=12", "output.particles_every=1", *more)
    for step in range(13):
        place, _ = state(out, step, 2)
        assert place.shape == start.shape and not is_in_maze(place).any()


def beam_at(sparsepic, degrees, speed=2, count=4000):
    """It meets the face x + y = 3 once, in the first step."""
    normal, tangent = np.array([-1, -1]) / np.sqrt(2), np.array([1, -1]) / np.sqrt(2)
    v = speed * (-np.cos(np.radians(degrees)) * normal + np.sin(np.radians(degrees)) * tangent)
    start = np.array([[2], [1]]) + tangent[:, None] * np.linspace(-0.2, 0.2, count) - 0.09 * v[:, None]
    velocity = np.array([[v[0]], [v[1]], [0]]).repeat(count, 1)
    return [*space(2), load(sparsepic, start, velocity, np.ones(count)), *walls(), "time.steps=1",
            "species.s={weight=1, mean_density=0, charge=0}"], normal


@pytest.mark.parametrize("degrees, speed", [(0, 2), (60, 1)])
def test_yield_and_reflection_follow_the_energy_and_the_angle(sparsepic, degrees, speed):
    scene, normal = beam_at(sparsepic, degrees, speed)
    out = sparsepic.run(sparsepic.small, *scene, "objects.slope={inside='x + y > 3', reflection={e='0.1 + angle/120'}, "
                        "emit=[{from='e', species='s', yield='energy/cos(angle*pi/180) + 0.25', temperature=0.01}]}")
    last = read_history(out)[-1]
    chance, each = 0.1 + degrees / 120, speed**2 / 2 / np.cos(np.radians(degrees)) + 0.25
    assert abs(last["e_number"] - 4000 * chance) < 4 * np.sqrt(4000 * chance * (1 - chance))
    assert abs(last["s_emitted_slope"] - each * last["e_absorbed_slope"]) < 4 * np.sqrt(4000 * 0.25 * 0.75)
    assert last["s_emitted_slope"] == last["s_created"] == last["s_number"]
    emitted = particles(out, 1, "s")
    vx, vy = emitted["momentum/x"], emitted["momentum/y"]
    assert_follows(vx * normal[0] + vy * normal[1], lambda v: 1 - np.exp(-v**2 / 0.02))
    assert abs(np.mean(vx - vy)) < 0.01 and abs(np.std(vx - vy) / np.sqrt(0.02) - 1) < 0.05
    assert (emitted["position/x"] + emitted["position/y"] < 3).all()


def test_what_a_thin_plate_emits_stays_on_its_own_side(sparsepic):
    start = np.array([np.linspace(1.31, 1.49, 500), np.ones(500)])
    out = sparsepic.run(sparsepic.small, *space(2), *walls(axes="x"), "species.s={weight=1, mean_density=0, charge=0}",
                        load(sparsepic, start, np.array([[1], [0], [0]]).repeat(500, 1), np.ones(500)),
                        "objects.plate={box=[[1.5, 1.501], [0, 2]], "
                        "emit=[{from='e', species='s', yield=2, temperature=0.1}]}")
    assert read_history(out)["s_number"][-1] == 1000 and particles(out, 4, "s")["position/x"].max() < 1.5


def test_a_patch_has_its_own_rule_and_the_later_object_holds(sparsepic):
    y = np.linspace(0.005, 1.995, 200)
    history = sparsepic.history(
        sparsepic.small, *space(2), *walls(axes="x"),
        load(sparsepic, [np.full(200, 2.9), y], [np.ones(200), np.zeros(200), np.zeros(200)], np.ones(200)),
        "objects.wide={wall='x_high', box=[[0.5, 1.5]]}",
        "objects.gap={wall='x_high', inside='y > 1.2', particles='reflect'}")
    assert [history[name][-1] for name in ["e_absorbed_x_high", "e_absorbed_wide", "e_absorbed_gap", "e_number"]] == [
        50, 70, 0, 80]


def test_bodies_give_the_same_bytes_on_any_number_of_threads(sparsepic):
    start, velocity = gas(2, lambda place: radius_of(place) > 0.5, count=30000)
    scene = [*space(2), load(sparsepic, start, velocity), *walls("particles='reflect'"),
             f"objects.ball={{{ball(2)}, reflection=0.5, emit=[{{from='e', species='e', yield=0.7, temperature=1}}]}}"]
    one, three = (results(sparsepic.run(sparsepic.small, *scene, options=["--threads", count])) for count in (1, 3))
    assert one == three


@pytest.mark.parametrize("table, expected", [
    ("", "needs 'inside' or 'box'"),
    ("inside='hypot(x, y) - 1'", "must be a condition"),
    ("inside='x < t'", "cannot depend on t"),
    ("box=[[1, 1], [0, 1]]", "needs a thickness"),
    ("box=[[0, 1]]", "expected 2 values"),
    ("inside='x < 1', wall='y_low'", "the scene has no [walls.y_low]"),
    ("box=[[1, 2], [0, 1]], wall='x_low'", "does not reach the wall x_low"),
    ("inside='x < 1', permittivity=-2", "permittivity: must be positive"),
    ("inside='x < 1', permittivity=2, circuit={capacitance=1}", "circuit: only a conductor has this"),
    ("inside='x < 1', circuit={capacitance=-1}", "capacitance: must be positive"),
    ("inside='x < 1', potential='floating', circuit={resistance=1}", "a floating conductor has no circuit"),
    ("inside='x < 1', potential='float'", "'floating'"),
    ("inside='x < 1', charge=1", "only a conductor with potential = \"floating\""),
    ("inside='x < 1', potential='x'", "cannot depend on x"),
    ("inside='x < 1', reflection=1.5", "reflection: must be at most 1"),
    ("inside='x < 1', emit=[{from='e', species='e', yield=-1}]", "yield: must not be negative"),
    ("inside='x < 1', emit=[{from='e', species='e', yield='-energy'}]", "yield: must not be negative"),
    ("inside='x < 1', emit=[{from='e', species='e', yield='enrgy'}]", "did you mean 'energy'"),
])
def test_a_faulty_object_is_refused_with_the_cause(sparsepic, table, expected):
    said = sparsepic("check", "small.toml", *settings([*NEUTRAL, *walls(axes="x"), f"objects.a={{{table}}}"]), status=2)
    assert expected in said.stderr


def test_a_yield_that_turns_negative_stops_the_run_and_names_the_energy(sparsepic):
    scene, _ = beam_at(sparsepic, 0, count=10)
    change = "objects.slope={inside='x + y > 3', emit=[{from='e', species='s', yield='1 - energy'}]}"
    said = sparsepic("run", "small.toml", *settings([*scene, change]), status=1)
    assert "yield: must be from 0 to 1000, but is -1 at step 0, for energy = 2" in said.stderr
