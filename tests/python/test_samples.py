"""Samples as other programs save them give the function that was sampled, or a message."""

import json

import h5py
import numpy as np
import pytest
import xarray
from conftest import BINARY

TAU = 2 * np.pi


def h(u, v, w=0.0):
    return 1 + 0.1 * (1 - v**2) ** 2 * (np.sin(u + 2 * w) + v * np.cos(3 * u - w + 1) + v)


def period(n, origin=0.0):
    return origin + TAU * np.arange(n) / n


def extrema(n):
    return np.cos(np.pi * np.arange(n + 1) / n)


U, V, W = period(16), extrema(12), period(10)
CLOSED = np.linspace(0, TAU, 17)
ROOTS = np.cos(np.pi * (np.arange(14) + 0.5) / 14)


def table(u=U, v=V):
    return h(u[:, None], v)


def cube(order, u=U, v=V, w=W):
    return h(*np.meshgrid(u, v, w, indexing="ij")).transpose(["uvw".index(axis) for axis in order])


def beside(u=U, v=V):
    return saved(table(u, v), u=u, v=v)


def saved(values, scales="", attributes=None, **coordinates):
    def write(path):
        with h5py.File(path, "w") as file:
            data = file.create_dataset("h", data=values)
            data.attrs.update(attributes or {})
            file.update(coordinates)
            for dimension, name in zip(data.dims, scales, strict=False):
                file[name].make_scale()
                dimension.attach_scale(file[name])

    return write


def netcdf(values, dimensions, encoding=None, **coordinates):
    data = xarray.Dataset({"h": (tuple(dimensions), values)}, coords=coordinates)
    return lambda path: data.to_netcdf(path, engine="h5netcdf", encoding={"h": encoding or {}})


def holed(value):
    values = table()
    values[11, 3] = value
    return values


@pytest.fixture
def solve(run, tmp_path):
    """Gives the largest error of h, whether h depends on w, and the warnings; or a failure's message."""

    def solve(write, ranks=1, status=0, grid="6x10x5", axes=None):
        write(tmp_path / "data.h5")
        named = f", axes = {axes!r}" if axes else ""
        problem = f'[data]\nomega = "1 - v^2"\nh_uu = {{ file = "data.h5", dataset = "/h"{named} }}\n'
        (tmp_path / "p.toml").write_text(problem)
        launcher = ["mpirun", "-n", ranks] if ranks > 1 else []
        options = ["--grid", grid, "--allow-unresolved", "-o", "out.h5", "--json"]
        done = run(*launcher, BINARY, "solve", "p.toml", *options, status=status)
        if status:
            return done.stderr
        with h5py.File(tmp_path / "out.h5") as file:
            u, w, v = np.meshgrid(*(file["fields"][name] for name in "uwv"), indexing="ij")
            values = file["fields/h_uu"][...]
        has_w = np.ptp(values, axis=1).max() > 1e-3
        warnings = [text for text in json.loads(done.stdout)["warnings"] if "data.h5" in text]
        assert all(done.stderr.count(text) == 1 for text in warnings)
        return np.abs(values - h(u, v, w * has_w)).max(), has_w, "".join(warnings)

    return solve


FLAT = {
    "no coordinates": saved(table()),
    "clean": beside(),
    "ascending": beside(v=V[::-1]),
    "row vectors": saved(table(v=V[::-1]), u=U[None], v=V[None, ::-1]),
    "scales of other names": saved(table(v=V[::-1]), "xz", x=U, z=V[::-1]),
    "vectors of other names": saved(table(U - 1, V[::-1]).T, angle=U - 1, height=V[::-1]),
    "from -pi": beside(U - np.pi),
    "from -pi, odd": beside(period(15, -np.pi)),
    "cell centres": beside(U + np.pi / 16),
    "descending from anywhere": beside(0.3 - U),
    "wrapped": beside(TAU * np.fft.fftfreq(16)),
    "both ends": beside(CLOSED),
    "ghosts": beside(TAU * np.arange(-2, 14) / 12),
    "roots": beside(v=ROOTS[::-1]),
    "column-major": saved(table().T, u=U, v=V),
    "meshgrid": saved(table(period(13)).T, **dict(zip("UV", np.meshgrid(period(13), V), strict=True))),
    "in a group": saved(table(v=V[::-1]), **{"grid/u": U, "grid/v": V[::-1]}),
    "float32 coordinates": saved(table(U - np.pi), u=np.float32(U - np.pi), v=np.float32(V)),
    "packed": saved((table() - 0.5) / 4, "", {"scale_factor": 4.0, "add_offset": 0.5}),
    "netCDF with a time": netcdf(table().T[None, None], "tzvu", u=U, v=V),
    "netCDF without coordinates": netcdf(table().T, "vu"),
    "degrees": netcdf(table(U - 1), "uv", u=("u", np.degrees(U - 1), {"units": "degrees_east"}), v=V),
}
ODD = {"u": np.linspace(-1, TAU - 1, 12), "v": ROOTS, "w": np.linspace(TAU + 0.2, 0.2, 9)}
SOLID = {
    "w before u": (saved(cube("wuv", w=U), "wuv", u=U, v=V, w=U), 1),
    "Fortran": (saved(cube("wvu"), u=U, v=V, w=W), 2),
    "all at once": (netcdf(cube("vwu", **ODD), "vwu", **ODD), 3),
}


@pytest.mark.parametrize("name", FLAT)
def test_a_layout_in_two_dimensions_gives_the_function(solve, name):
    error, has_w, warnings = solve(FLAT[name])
    assert error < 1e-13 and not has_w and not warnings


@pytest.mark.parametrize("name", SOLID)
def test_a_layout_in_three_dimensions_gives_the_function(solve, name):
    error, has_w, warnings = solve(*SOLID[name])
    assert error < 1e-13 and has_w and not warnings


def test_packed_integers_give_the_function_to_their_step(solve):
    encoding = {"dtype": "int16", "scale_factor": 1e-5, "add_offset": 1.0, "_FillValue": -32768}
    error, _, warnings = solve(netcdf(table(), "uv", encoding, u=U, v=V))
    assert error < 2e-5 and not warnings


def test_coordinates_that_are_rounded_get_a_warning(solve):
    error, _, warnings = solve(saved(table(), u=U.round(6), v=V))
    assert error < 1e-13 and "from the nodes" in warnings


@pytest.mark.parametrize(
    ("write", "axes"),
    [
        (beside(period(13)), ["u", "v"]),
        (saved(table(period(13)).T, u=period(13), v=V), ["v", "u"]),
        (saved(cube("uwv", w=U), u=U, v=V, w=U), ["u", "w", "v"]),
        (saved(cube("vwu", w=U), u=U, v=V, w=U), ["v", "w", "u"]),
    ],
)
def test_an_ambiguous_order_is_refused_until_it_is_named(solve, write, axes):
    refusal = solve(write, status=2)
    assert "ambiguous" in refusal and f"axes = {json.dumps(axes)}" in refusal
    error, _, warnings = solve(write, axes=axes)
    assert error < 1e-13 and not warnings


def test_axes_name_bare_dimensions_and_must_fit_the_file(solve):
    for write, axes, words in [
        (saved(table()), "uvw", "2 dimensions"),
        (saved(table()), "uu", "at most once"),
        (saved(table()), ["x", "y"], "at most once"),
        (netcdf(table(), "uv", u=U, v=V), "vu", "calls dimension 0 u"),
    ]:
        assert words in solve(write, status=2, axes=axes)
    assert solve(saved(cube("vwu")), axes="vwu")[0] < 1e-13


@pytest.mark.parametrize(
    ("write", "words"),
    [
        (beside(v=np.linspace(-1, 1, 13)), "/v is not v_k"),
        (saved(table(), x=U, z=np.linspace(-1, 1, 13)), "/z is not"),
        (beside(U / TAU), "/u is not equal steps"),
        (beside(U + 0.01 * np.sin(U)), "/u is not equal steps"),
        (saved(table(), u=CLOSED, v=V), "/u of 17 values"),
        (saved(table(period(17)), u=CLOSED, v=V), "not periodic in u"),
        (saved(holed(-999), "", {"_FillValue": -999.0}), "missing"),
        (saved(np.float32(holed(1e20)), "", {"missing_value": 1e20}), "missing"),
        (saved(holed(9.969209968386869e36)), "missing"),
        (saved(holed(7), "", {"valid_range": [0, 2]}), "missing"),
        (saved(table(), "", {"scale_factor": "large"}), "scale_factor"),
        (saved(table() + 0j), "numbers"),
        (saved(V), "shape [13]"),
        (lambda path: path.write_bytes(b"CDF\x01" + bytes(28)), "nccopy"),
    ],
)
def test_what_fits_no_grid_is_refused(solve, write, words):
    assert words in solve(write, status=2)


def test_a_missing_value_on_one_rank_stops_all(solve):
    assert solve(saved(holed(np.nan)), ranks=3, status=2).count("not finite") == 1
