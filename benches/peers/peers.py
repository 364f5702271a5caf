"""The peers of benches/run that Python drives. It speaks as support/case.rs describes."""

import sys
import time

import numpy as np


def timed(work):
    began, times = time.perf_counter(), []
    while len(times) < 10 and time.perf_counter() - began < 2:
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    print(min(times))
    return result


def scipy_thin_plate(source, side):
    from scipy.interpolate import RBFInterpolator

    points = np.fromfile(source).reshape(-1, 3)
    steps = np.linspace(0, 1, side)
    grid = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    neighbors = 32 if len(points) > 2000 else None
    return timed(lambda: RBFInterpolator(points[:, :2], points[:, 2], neighbors=neighbors)(grid))


def gdal_grid(source, side):
    import subprocess

    np.savetxt(f"{source}.csv", np.fromfile(source).reshape(-1, 3), delimiter=",", header="x,y,z", comments="")
    subprocess.run(
        ["ogr2ogr", "-overwrite", f"{source}.fgb", f"{source}.csv"]
        + ["-oo", "X_POSSIBLE_NAMES=x", "-oo", "Y_POSSIBLE_NAMES=y", "-oo", "Z_POSSIBLE_NAMES=z"],
        check=True,
    )
    low, high = str(-0.5 / (side - 1)), str(1 + 0.5 / (side - 1))
    command = ["gdal_grid", "-q", "-a", "invdistnn:radius=0.01:max_points=0", "-txe", low, high, "-tye", low, high]
    command += ["-outsize", str(side), str(side), "-of", "ENVI", f"{source}.fgb", f"{source}.bin"]
    timed(lambda: subprocess.run(command, check=True))
    return np.fromfile(f"{source}.bin").reshape(side, side)[::-1]


def pygeodesic(source, _):
    from pygeodesic.geodesic import PyGeodesicAlgorithmExact

    rows = [line.split() for line in open(source)]
    vertices = np.array([row[1:] for row in rows if row[0] == "v"], float)
    faces = np.array([row[1:] for row in rows if row[0] == "f"], np.int32) - 1
    return timed(lambda: PyGeodesicAlgorithmExact(vertices, faces).geodesicDistances(np.array([0]), None)[0])


def numpy_loadtxt(source, _):
    timed(lambda: np.loadtxt(source, delimiter=",", skiprows=1))


if __name__ == "__main__":
    name, source, size, output = sys.argv[1:]
    peers = {"scipy": scipy_thin_plate, "gdal_grid": gdal_grid, "pygeodesic": pygeodesic, "numpy": numpy_loadtxt}
    answer = peers[name](source, int(size))
    if answer is not None:
        np.asarray(answer, "<f8").tofile(output)
