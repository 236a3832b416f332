import numpy as np
import pytest
from driver import lattice, settings
from PIL import Image

SHADES = 224  # the palette's later entries are the greys of paper and ink
# A cold slab that bunches: the density's range and the velocities both grow from frame to frame.
BUNCHING = ["species.e.thermal_speed=0", "species.e.loading=quiet", "species.e.particles=2e4",
            "species.e.drift=['0.3*sin(2*pi*x/3)', 0, 0]", "external.electric=[-1, 0, 0]", "output.pictures_every=2",
            "time.steps=8"]


def stored(out, name, step):
    return np.load(out / "pictures" / "data" / f"{name}_{step:06}.npy")


def parts(path):
    """The shades of the plot, and the pixels of the colour bar with its labels."""
    pixels = np.asarray(Image.open(path))
    rows, columns = (np.flatnonzero((pixels < SHADES).any(axis=axis)) for axis in (1, 0))
    last_of_plot = columns[np.flatnonzero(np.diff(columns) > 1)[0]]
    return (pixels[rows[0]:rows[-1] + 1, columns[0]:last_of_plot + 1].astype(int),
            pixels[rows[0] - 8:, last_of_plot + 16:])


def files(out):
    return {path.relative_to(out): path.read_bytes() for path in out.glob("pictures/**/*.*")}


def test_each_quantity_has_frames_numbers_and_an_animation(sparsepic):
    out = sparsepic.run(sparsepic.small, "output.pictures_every=3", 'species."../ions é".particles=0')
    names = ["density", "phase_0", "phase_1"]
    assert {str(path.relative_to("pictures")) for path in files(out)} == {
        file for name in names for step in (0, 3, 4)
        for file in (f"{name}.gif", f"{name}_{step:06}.png", f"data/{name}_{step:06}.npy")}
    for name in names:
        animation = Image.open(out / "pictures" / f"{name}.gif")
        assert (animation.n_frames, animation.info["loop"]) == (3, 0)
        for index, step in enumerate((0, 3, 4)):
            animation.seek(index)
            frame = Image.open(out / "pictures" / f"{name}_{step:06}.png")
            assert np.array_equal(animation.convert("RGB"), frame.convert("RGB"))
            assert stored(out, name, step)["time"] == pytest.approx(0.1 * step)


@pytest.mark.parametrize("mesh", ["{level=6}", "{level=6, method='hsg', degree=2}"])
@pytest.mark.parametrize("length", ["[4, 2]", "[4, 2, 1]"])
def test_a_picture_has_x_to_the_right_and_y_upwards(sparsepic, mesh, length):
    out = sparsepic.run(sparsepic.small, f"mesh={mesh}", "mesh.min_level=3", f"domain.length={length}",
                        "time.steps=0", "output.pictures_every=1", "species.e.particles=1e5",
                        "species.e.loading=quiet", "species.e.density=exp(-20*((x - 1)^2 + (y - 1.25)^2))")
    plot, _ = parts(out / "pictures" / "density_000000.png")
    assert plot.shape == (256, 512)
    rows, columns = np.nonzero(plot > SHADES / 2)
    assert ((columns.mean() + 0.5) / 128, (255.5 - rows.mean()) / 128) == pytest.approx((1, 1.25), abs=0.01)
    frame = stored(out, "density", 0)
    assert list(frame["extent"]) == [0, 4, 0, 2]
    assert frame["values"].mean() == pytest.approx(-1, rel=1e-5)


def test_one_scale_holds_for_all_frames(sparsepic):
    out = sparsepic.run(sparsepic.small, *BUNCHING)
    steps = range(0, 9, 2)
    for name in ["density", "phase_0"]:
        bars = [parts(out / "pictures" / f"{name}_{step:06}.png")[1] for step in steps]
        assert all(np.array_equal(bar, bars[0]) for bar in bars)
    values = np.array([-stored(out, "density", step)["values"] for step in steps])
    assert np.ptp(values[-1]) > 10 * np.ptp(values[0])
    # Node j is at the pixel's corner 512 j / 16 along x, and 341 j / 16 along y.
    at_nodes = np.ix_(340 - np.arange(16) * 341 // 16, np.arange(16) * 32)
    shades = np.array([parts(out / "pictures" / f"density_{step:06}.png")[0][at_nodes].T for step in steps])
    slope, offset = np.polyfit(values.ravel(), shades.ravel(), 1)
    assert np.abs(slope * values + offset - shades).max() < 0.75
    assert 0.85 * SHADES < slope * np.ptp(values) <= SHADES


def test_a_fine_grid_gets_a_pixel_for_each_node(sparsepic):
    out = sparsepic.run(sparsepic.small, "domain.length=[2, 2]", "output={level=10, pictures_every=1}", "time.steps=0")
    assert parts(out / "pictures" / "density_000000.png")[0].shape == (1024, 1024)
    assert parts(out / "pictures" / "density.gif")[0].shape == (512, 512)


def test_phase_space_is_the_weighted_histogram(sparsepic):
    random = np.random.default_rng(1)
    x, vx, weight = random.uniform(0, 3, 500), random.normal(1, 2, 500), random.uniform(0, 1, 500)
    particles = sparsepic.particle_file(x=x, y=random.uniform(0, 2, 500), vx=vx, weight=weight)
    frame = stored(sparsepic.run(sparsepic.small, particles, "species.e.mass=1e20", "output.pictures_every=4"),
                   "phase_0", 0)
    assert frame["extent"] == pytest.approx([0, 3, vx.min(), vx.max()])
    expected = np.histogram2d(x, vx, 64, [[0, 3], [vx.min(), vx.max()]], weights=weight)[0]
    assert frame["values"] == pytest.approx(expected, rel=1e-6)


def test_phase_space_has_one_velocity_axis_for_all_frames(sparsepic):
    # A cold beam in a uniform field is a line that rises by equal steps.
    out = sparsepic.run(sparsepic.small, "species.e.thermal_speed=0", "species.e.mean_density=1e-12",
                        "external.electric=[-1, 0, 0]", "output.pictures_every=1")
    plots = [parts(out / "pictures" / f"phase_0_{step:06}.png")[0] for step in range(5)]
    heights = [1 - np.average(np.arange(len(plot)) + 0.5, weights=(plot**2).sum(axis=1)) / len(plot) for plot in plots]
    assert heights == pytest.approx([0, 0.25, 0.5, 0.75, 1], abs=0.05)


def test_a_resumed_run_ends_with_the_same_pictures(sparsepic):
    whole = sparsepic.run(sparsepic.small, *BUNCHING)
    out = sparsepic.run(sparsepic.small, *BUNCHING, "time.steps=4", "output.checkpoint_every=4")
    sparsepic("run", "small.toml", "--out", out, "--resume", "--threads", 3, *settings(BUNCHING))
    assert files(out) == files(whole)


def test_walls_an_origin_and_a_level_per_axis_are_drawn(sparsepic):
    out = sparsepic.run(sparsepic.small, "domain={length=[4, 2], origin=[-1, 5]}", "mesh={level=[4, 3], method='full'}",
                        "walls={x_low={}, x_high={}}", "species.e.density=x + 1", "species.e.loading=quiet",
                        "species.e.particles=2e4", "time.steps=0", "output.pictures_every=1")
    frame = stored(out, "density", 0)
    assert (frame["values"].shape, list(frame["extent"])) == ((17, 8), [-1, 3, 5, 7])
    assert list(stored(out, "phase_0", 0)["extent"][:2]) == [-1, 3]
    shades = parts(out / "pictures" / "density_000000.png")[0].mean(axis=0)
    assert np.diff(shades).min() >= 0 and shades[-1] > 0.9 * SHADES  # a ramp, which does not wrap round


def test_one_dimension_has_curves_of_the_density_and_the_potential(sparsepic):
    out = sparsepic.run(sparsepic.small, "domain.length=[3]", "walls={x_low={}, x_high={}}", "species.e.charge=1",
                        sparsepic.particle_file(x=3 * lattice(64, 1)[0]), "time.steps=0", "output.pictures_every=1")
    x = np.linspace(0, 3, 17)
    assert stored(out, "potential", 0)["values"].ravel() == pytest.approx(x * (3 - x) / 2, abs=1e-6)
    assert stored(out, "density", 0)["values"].ravel() == pytest.approx(np.ones(17))
    dark = np.asarray(Image.open(out / "pictures" / "potential_000000.png")) > SHADES + 16
    (top, bottom), (left, right) = np.flatnonzero(dark.sum(axis=1) > 500), np.flatnonzero(dark.sum(axis=0) > 300)
    rows, columns = np.nonzero(dark[top + 1:bottom, left + 1:right])
    assert len(set(columns)) == 512
    along, height = (columns + 0.5) / 512, 1 - (rows + 0.5) / 320
    assert np.abs(height / height.max() - 4 * along * (1 - along)).max() < 0.02


def test_pictures_of_a_changing_population_resume_exactly(sparsepic):
    # The electrons leave, and the ions arrive, so the net charge changes its sign.
    scene = ["walls={x_low={}, x_high={}}", "species.e.thermal_speed=8", "output.pictures_every=2", "time.steps=8",
             "species.i={charge=1, mass=1e12, weight=0.01, mean_density=0}",
             "sources.s={species='i', rate=5, temperature=0}"]
    whole = sparsepic.run(sparsepic.small, *scene)
    assert stored(whole, "density", 0)["values"].mean() < 0 < stored(whole, "density", 6)["values"].mean()
    assert [stored(whole, "phase_1", step)["values"].sum() for step in (0, 8)] == pytest.approx([0, 24], abs=0.011)
    out = sparsepic.run(sparsepic.small, *scene, "time.steps=6", "output.checkpoint_every=6")
    sparsepic("run", "small.toml", "--out", out, "--resume", "--threads", 3, *settings(scene))
    assert files(out) == files(whole)


def test_damaged_frames_and_a_new_level_do_not_end_a_resumed_run(sparsepic):
    out = sparsepic.run(sparsepic.small, "output.pictures_every=1", "output.checkpoint_every=4")
    data = out / "pictures" / "data"
    (data / "density_000000.npy").unlink()
    (data / "density_000001.npy").write_bytes((data / "density_000001.npy").read_bytes()[:-100] + b"\x7f" * 100)
    (data / "phase_0_000002.npy").write_bytes(b"")
    sparsepic("run", "small.toml", "--out", out, "--resume",
              *settings(["output.pictures_every=2", "output.level=5", "time.steps=8"]))
    assert Image.open(out / "pictures" / "density.gif").n_frames == len([2, 3, 4, 6, 8])
    assert Image.open(out / "pictures" / "phase_0.gif").n_frames == len([0, 1, 3, 4, 6, 8])


@pytest.mark.parametrize("change", ["species.e.mean_density=1e60", "species.e.mean_density=1e-60",
                                    "species.e.thermal_speed=1e-200", "domain.length=[1e-20, 1e20]"])
def test_extreme_scales_are_drawn(sparsepic, change):
    out = sparsepic.run(sparsepic.small, change, "output.pictures_every=1", "time.steps=0")
    for name in ["density", "phase_0"]:
        assert np.isfinite(stored(out, name, 0)["values"]).all()
        assert parts(out / "pictures" / f"{name}_000000.png")[0].max() < SHADES
