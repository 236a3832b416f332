"""How objects show in `check`, in pictures and in snapshots."""
import tomllib

import numpy as np
import pytest
from devices import walls
from driver import settings, snapshot_contents, snapshot_path
from PIL import Image

SHAPES = [*walls(), "systems.solve=none", "objects.block={box=[[0.5, 1.5], [1, 1.75]], permittivity=4}",
          "objects.wire={inside='abs(x - 2.5) < 0.001 and y < 1', potential=-3}",
          "objects.pad={wall='y_low', inside='x < 1'}"]


def drawn_rows(text):
    return [line.split("|")[1] for line in text.splitlines() if line.startswith("#   |")]


def test_check_draws_the_objects_in_comments(sparsepic):
    text = sparsepic("check", sparsepic.small, *settings(SHAPES)).stdout
    rows = np.array([list(row) for row in drawn_rows(text)])[::-1]
    y, x = (np.indices(rows.shape) + 0.5) * np.array([2 / rows.shape[0], 3 / rows.shape[1]])[:, None, None]
    assert np.all(rows[(abs(x - 1) < 0.45) & (abs(y - 1.375) < 0.33)] == "A")
    assert np.all(abs(x[rows == "A"] - 1) <= 0.5) and np.all(abs(y[rows == "A"] - 1.375) <= 0.38)
    assert np.all(abs(x[rows == "b"] - 2.5) < 0.05) and set(y[rows == "b"]) == set(y[y < 1])
    assert set(x[rows == "c"]) == set(x[x < 1]) and "c" not in rows[1:]
    assert "A = block: dielectric of permittivity 4" in text and "B = wire: conductor at potential -3" in text


def test_an_objects_name_stays_text_and_a_plain_box_is_not_drawn(sparsepic):
    assert not drawn_rows(sparsepic("check", sparsepic.small, *settings(walls())).stdout)
    sparsepic.small.write_text(sparsepic.small.read_text() + '[objects."a\\nb"]\nbox = [[1, 2], [0.5, 1]]\n')
    text = sparsepic("check", sparsepic.small, "--picture", "a.png", *settings(SHAPES[:5])).stdout
    assert list(tomllib.loads(text)["objects"]) == ["a\nb"]


def extent_of_colour(path, sample):
    """Of the widest run of rows and columns with a colour that is no grey."""
    pixels = np.asarray(Image.open(path).convert("RGB")).astype(int)[sample]
    rows, columns = np.nonzero(np.ptp(pixels, axis=2) > 0)
    return np.ptp(columns) + 1, np.ptp(rows) + 1


def test_checks_picture_has_each_middle_section(sparsepic):
    sparsepic("check", sparsepic.small, "--picture", "box.png", *settings([
        "domain.length=[2, 2, 2]", "systems.solve=none", "objects.box.box=[[0.5, 1.5], [0.75, 1.25], [0.25, 1.75]]"]))
    third = Image.open(sparsepic.folder / "box.png").width // 3
    for panel, size in enumerate([(256, 128), (256, 384), (128, 384)]):
        found = extent_of_colour(sparsepic.folder / "box.png", np.s_[:560, panel * third:(panel + 1) * third])
        assert found == pytest.approx(size, abs=2)


def test_a_picture_cannot_replace_the_scene(sparsepic):
    before = sparsepic.small.read_text()
    assert "must end in .png" in sparsepic("check", sparsepic.small, "--picture", sparsepic.small, status=2).stderr
    assert sparsepic.small.read_text() == before


def test_pictures_and_snapshots_show_the_objects(sparsepic):
    out = sparsepic.run(sparsepic.small, *SHAPES, "objects.later.box=[[1.25, 2], [1.5, 2]]", "time.steps=0",
                        "output={fields_every=1, pictures_every=1}")
    x, y = np.meshgrid(np.linspace(0, 3, 17), np.linspace(0, 2, 17), indexing="ij")
    expected = np.select([(x >= 1.25) & (x <= 2) & (y >= 1.5), (abs(x - 1) <= 0.5) & (abs(y - 1.375) <= 0.375),
                          (y == 0) & (x < 1)], [4, 1, 3])
    assert np.array_equal(snapshot_contents(snapshot_path(out, 0))["data/0/meshes/objects"], expected)

    plot = np.asarray(Image.open(out / "pictures/density_000000.png").convert("RGB")).astype(int)[40:381, 80:592]
    is_grey = np.ptp(plot, axis=2)[::-1] == 0
    y, x = (np.indices(is_grey.shape) + 0.5) * 3 / 512
    assert np.all(is_grey[(abs(x - 1) < 0.49) & (abs(y - 1.375) < 0.36)])
    assert not np.any(is_grey[(abs(x - 1.3) < 1) & (abs(y - 0.5) < 0.4)])
    assert np.all(np.sum(is_grey[10:160, 420:432], axis=1) >= 1)
