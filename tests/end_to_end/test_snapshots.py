import h5py
import numpy as np
import pytest
from driver import lattice, read_history, settings, snapshot_contents, snapshot_path

BOTH = ["output.fields_every=2", "output.particles_every=2"]
BOXES = {2: [3, 2], 3: [3, 2, 1.5]}


def text(node, key):
    assert isinstance(node.attrs[key], np.bytes_), key  # fixed length, and a scalar
    return node.attrs[key].decode("ascii")


def components(record):
    return [record] if isinstance(record, h5py.Dataset) or "value" in record.attrs else list(record.values())


def particles(out, step, species="e"):
    prefix = f"data/{step}/particles/{species}/"
    return {name.removeprefix(prefix): value for name, value in snapshot_contents(snapshot_path(out, step)).items()}


@pytest.mark.parametrize("dimension", [2, 3])
def test_the_layout_is_openpmd(sparsepic, dimension):
    out = sparsepic.run(sparsepic.small, *BOTH, f"domain.length={BOXES[dimension]}", "time.steps=3", "output.level=3",
                        "species.none.particles=0")
    assert sorted(path.name for path in (out / "openpmd").iterdir()) == [f"data_00000{n}.h5" for n in "023"]
    axes = list("xyz"[:dimension])
    with h5py.File(snapshot_path(out, 2)) as file:
        assert [text(file, key) for key in ["openPMD", "basePath", "iterationEncoding", "meshesPath", "particlesPath",
                                            "software"]] == ["1.1.0", "/data/%T/", "fileBased", "meshes/",
                                                             "particles/", "sparsepic"]
        assert all(text(file, key) for key in ["iterationFormat", "softwareVersion", "date"])
        assert type(file.attrs["openPMDextension"]) is np.uint32
        step = file["data/2"]
        assert [step.attrs[key] for key in ["time", "dt", "timeUnitSI"]] == [0.2, 0.1, 1]

        assert set(step["meshes"]) == {"rho", "phi", "E"} and list(step["meshes/E"]) == axes
        for mesh in step["meshes"].values():
            assert (text(mesh, "geometry"), text(mesh, "dataOrder")) == ("cartesian", "C")
            assert [label.decode() for label in mesh.attrs["axisLabels"]] == axes
            assert list(mesh.attrs["gridSpacing"] * 8) == BOXES[dimension]
            assert not mesh.attrs["gridGlobalOffset"].any() and mesh.attrs["gridUnitSI"] == 1
            assert mesh.attrs["unitDimension"].shape == (7,) and mesh.attrs["timeOffset"] == 0
            for part in components(mesh):
                assert part.shape == (8,) * dimension and part.attrs["unitSI"] == 1
                assert list(part.attrs["position"]) == [0] * dimension

        for name, count in [("e", 1000), ("none", 0)]:
            species = step["particles"][name]
            assert species["id"].dtype == np.uint64 and list(species["id"]) == list(range(count))
            assert list(species["position"]) == list(species["positionOffset"]) == axes
            assert list(species["particlePatches/numParticles"]) == [count]
            for key in ["position", "positionOffset", "momentum", "weighting", "charge", "mass", "id"]:
                assert species[key].attrs["timeOffset"] == (-0.05 if key == "momentum" else 0)
                assert species[key].attrs["unitDimension"].shape == (7,)
                for part in components(species[key]):
                    shape = part.shape if isinstance(part, h5py.Dataset) else part.attrs["shape"]
                    assert list(shape) == [count] and part.attrs["unitSI"] == 1
            assert species["mass"].attrs["shape"].dtype == np.uint64


def test_a_path_is_named_only_if_its_group_exists(sparsepic):
    out = sparsepic.run(sparsepic.small, "output.fields_every=2", "output.particles_every=3")
    for step, groups in [(2, ["meshes"]), (3, ["particles"]), (4, ["meshes", "particles"])]:
        with h5py.File(snapshot_path(out, step)) as file:
            assert list(file[f"data/{step}"]) == groups
            assert [key.removesuffix("Path") for key in file.attrs if key.endswith("sPath")] == groups


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("method", ["sgct", "hsg", "full"])
def test_the_sampled_field_is_what_a_particle_there_feels(sparsepic, method, dimension):
    for degree, level in [(1, 4), (2, 3), (3, 2)]:  # finer than the mesh, the same, and coarser
        side = 2**level
        points = [np.concatenate([np.random.default_rng(axis).random(50), centres - 0.5 / side])
                  for axis, centres in enumerate(lattice(side, dimension))]
        columns = {name: length * values for name, length, values in zip("xyz", BOXES[dimension], points)}
        scene = [f"domain.length={BOXES[dimension]}", f"mesh={{method='{method}', level=3, degree={degree}}}",
                 sparsepic.particle_file(**columns, weight=1.0 * (np.arange(len(points[0])) < 50))]
        felt = sparsepic.field(*scene)[50:]
        out = sparsepic.run(sparsepic.small, *scene, "time.steps=0", "output.fields_every=1", f"output.level={level}")
        data = snapshot_contents(snapshot_path(out, 0))
        sampled = np.column_stack([data[f"data/0/meshes/E/{name}"].ravel() for name in columns])
        assert np.abs(sampled - felt).max() < 1e-11 * np.abs(felt).max()


@pytest.mark.parametrize("method, length", [("sgct", [3, 2]), ("hsg", [3, 2]), ("full", [3, 2]), ("hsg", [3, 2, 1.5])])
def test_rho_and_phi_of_a_slanted_wave(sparsepic, method, length):
    dimension = len(length)
    k = 2 * np.pi * np.array([1, -2, 1][:dimension]) / length

    def wave(unit_points):
        return np.cos(k * length @ np.array(unit_points) + 0.7)

    points = lattice(128 if dimension == 2 else 32, dimension)
    columns = {name: side * values for name, side, values in zip("xyz", length, points)}
    weight = (1 + 0.5 * wave(points)) * np.prod(length) / len(points[0])
    out = sparsepic.run(sparsepic.small, f"domain.length={length}", sparsepic.particle_file(**columns, weight=weight),
                        f"mesh={{method='{method}', level={7 if dimension == 2 else 4}, degree=3}}",
                        "mesh.min_level=4", "time.steps=0", "output.fields_every=1", "output.level=4")
    data = snapshot_contents(snapshot_path(out, 0))
    shape = wave(np.array(lattice(16, dimension)) - 0.5 / 16)
    assert np.abs(data["data/0/meshes/rho"].ravel() + 1 + 0.5 * shape).max() < 0.01
    assert np.abs(data["data/0/meshes/phi"].ravel() * (k @ k) + 0.5 * shape).max() < 0.01


def test_particles_keep_their_ids_through_sorts_and_thinning(sparsepic):
    x, y, vx, weight = np.random.default_rng(2).random((4, 20000))
    scene = [sparsepic.particle_file(x=3 * x, y=2 * y, vx=vx, weight=weight), "species.e.charge=0", "species.e.mass=4",
             "mesh.level=7", "systems.sort={use='cells', every=1}", "output.particles_every=4"]
    for stride in [1, 7]:
        found = particles(sparsepic.run(sparsepic.small, *scene, f"output.particles_stride={stride}"), 4)
        kept = found["id"]
        assert (kept // stride == np.arange(len(kept))).all() and len(kept) >= 20000 // stride
        assert np.allclose(found["position/x"], (3 * x + 0.4 * vx)[kept] % 3, atol=1e-12, rtol=0)
        assert (found["momentum/x"] == 4 * vx[kept]).all()
        assert np.allclose(found["weighting"], weight[kept] * weight.sum() / weight[kept].sum(), rtol=1e-12, atol=0)


@pytest.mark.parametrize("stride", [2, 3, 4, 16])
@pytest.mark.parametrize("source", ["quiet", "lattice"])
def test_thinning_is_a_fair_sample_of_the_same_particles(sparsepic, source, stride):
    x, y = lattice(128)
    load = ("species.e={particles=16384, loading='quiet', thermal_speed=1}" if source == "quiet" else
            sparsepic.particle_file(x=3 * x, y=2 * y, vx=(-1) ** np.arange(x.size), vy=np.arange(x.size) % 3 - 1))
    scene = [load, "time.steps=2", "output.particles_every=2", "systems.sort={use='cells', every=1}"]
    whole = particles(sparsepic.run(sparsepic.small, *scene), 0)
    out = sparsepic.run(sparsepic.small, *scene, f"output.particles_stride={stride}")
    thin = particles(out, 0)
    assert abs(len(thin["id"]) - 16384 / stride) < 1 and (particles(out, 2)["id"] == thin["id"]).all()
    for name in ["position/x", "position/y", "momentum/x", "momentum/y"]:
        for edge in np.quantile(whole[name], [0.25, 0.5, 0.75]):
            gap = np.mean(thin[name] < edge) - np.mean(whole[name] < edge)
            assert abs(gap) < 4 * 0.5 / np.sqrt(len(thin["id"])), name  # four standard errors of a random sample


def test_units_give_the_debye_length_and_the_plasma_frequency(sparsepic):
    out = sparsepic.run(sparsepic.small, *BOTH, "units={density=1e16, temperature=10}", "domain.length=[3,2,1]")
    data = {name.removeprefix("data/0"): value for name, value in snapshot_contents(snapshot_path(out, 0)).items()}
    debye, frequency = 7434 * np.sqrt(10 / 1e16), 56.41 * np.sqrt(1e16)
    for name, expected in {
        "@timeUnitSI": 1 / frequency, "/meshes/rho@gridUnitSI": debye, "/meshes/rho@unitSI": 1.602e-3,
        "/meshes/phi@unitSI": 10, "/meshes/E/z@unitSI": 10 / debye, "/particles/e/position/y@unitSI": debye,
        "/particles/e/momentum/x@unitSI": 9.109e-31 * debye * frequency, "/particles/e/charge@unitSI": 1.602e-19,
        "/particles/e/mass@unitSI": 9.109e-31, "/particles/e/weighting@unitSI": 1e16 * debye**3,
    }.items():
        assert abs(data[name] / expected - 1) < 1e-3, name
    assert list(data["/meshes/E@unitDimension"]) == [1, 1, -3, -1, 0, 0, 0]
    assert list(data["/meshes/rho@unitDimension"]) == [-3, 0, 1, 1, 0, 0, 0]


def test_any_name_is_one_group_and_reads_back(sparsepic):
    names = {"../up": "%2E.%2Fup", ".": "%2E", "": "%", "Ar+ <5%>": "Ar+ <5%25>", "é": "%C3%A9"}
    out = sparsepic.run(sparsepic.small, "output.particles_every=4",
                        *(f'species."{name}".particles={n + 1}' for n, name in enumerate(names)))
    with h5py.File(snapshot_path(out, 4)) as file:
        assert set(file["data/4/particles"]) == {"e", *names.values()}
    for n, name in enumerate(names):
        change = f'species."{name}".file={snapshot_path(out, 4)}'
        assert f"particles: 1,00{n + 1}" in sparsepic("check", "small.toml", "--set", change).stdout


def test_a_run_from_a_snapshot_carries_on(sparsepic):
    field = ["external.magnetic=[0.3, 0, 1]", "mesh.degree=2"]
    whole = sparsepic.run(sparsepic.small, *field, "species.e.mass=3", "species.e.charge=2", "time.steps=8",
                          "output.particles_every=4")
    rest = sparsepic.history(sparsepic.small, *field, f"species.e.file={snapshot_path(whole, 4)}")
    for name in ["field_energy", "kinetic_energy", "momentum_x", "charge"]:
        assert np.allclose(rest[name], read_history(whole)[name][4:], rtol=1e-11, atol=0)


@pytest.mark.parametrize("push", ["boris", "exact"])
def test_the_time_offset_counts_when_the_step_differs(sparsepic, push):
    falling = ["external.electric=[2, 0, 0]", f"systems.push={push}", "output.particles_every=100"]
    first = sparsepic.run(sparsepic.small, *falling, sparsepic.particle_file(x=[2.5], y=[1], weight=[0]))
    second = sparsepic.run(sparsepic.small, *falling, f"species.e.file={snapshot_path(first, 4)}", "time.dt=0.025")
    found = particles(second, 4)  # at t = 0.4 + 0.1
    assert abs(found["position/x"][0] - (2.5 - 0.5**2)) < 1e-13
    assert abs(found["momentum/x"][0] + 2 * (0.5 - 0.0125)) < 1e-13


def test_a_thinned_snapshot_keeps_the_total_charge(sparsepic):
    x, weight = np.random.default_rng(3).random((2, 1000))
    for source, charge in [("seed=1", -6), (sparsepic.particle_file(x=x, y=x, weight=weight), -weight.sum())]:
        thin = sparsepic.run(sparsepic.small, source, "output.particles_every=4", "output.particles_stride=7")
        history = sparsepic.history(sparsepic.small, f"species.e.file={snapshot_path(thin, 4)}")
        assert history["particles"][0] in (142, 143) and abs(history["charge"][0] / charge - 1) < 1e-12


def test_a_snapshot_that_does_not_fit_is_refused(sparsepic):
    out = sparsepic.run(sparsepic.small, "output.fields_every=1", "output.particles_every=2", "species.i.particles=5")
    good = snapshot_path(out, 2)
    (sparsepic.folder / "cut.h5").write_bytes(good.read_bytes()[:5000])
    h5py.File(sparsepic.folder / "foreign.h5", "w").close()
    (sparsepic.folder / "nan.h5").write_bytes(good.read_bytes())
    with h5py.File(sparsepic.folder / "nan.h5", "r+") as file:
        file["data/2/particles/e/momentum/y"][17] = np.nan
    for changes, message in [
        ([f"species.e.file={snapshot_path(out, 1)}"], "has no particles"),
        ([f"species.other.file={good}"], "set file_species to one of: e, i"),
        ([f"species.e.file={good}", "domain.length=[1,1,1]"], "it is 2D, but the scene is 3D"),
        (["species.e.file=cut.h5"], "cannot read cut.h5: truncated"),
        (["species.e.file=foreign.h5"], "not openPMD"),
        (["species.e.file=nan.h5"], "momentum/y[17] is not finite"),
    ]:
        assert message in sparsepic("check", "small.toml", *settings(changes), status=2).stderr
    picked = sparsepic("check", "small.toml", "--set", f"species.e={{file='{good}', file_species='i'}}").stdout
    assert "particles: 5\n" in picked
    refusal = sparsepic("run", "small.toml", "--set", f"species.e.file={good}", "--out", out, "--overwrite", status=2)
    assert "would remove" in refusal.stderr and good.exists()
