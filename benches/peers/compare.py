"""Runs each case and its peers in processes of their own, on the same input, and prints a table.

Arguments: our program, the Rust peers' program, and optionally words that choose among the rows.
"""

import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

OURS, RUST_PEERS, *CHOSEN = sys.argv[1:]
PYTHON_PEERS = [sys.executable, str(Path(__file__).with_name("peers.py"))]
SCRATCH = tempfile.TemporaryDirectory()
FOLDER = Path(SCRATCH.name)


@dataclass
class Run:
    seconds: float
    megabytes: float
    answer: np.ndarray | None


def run(program, name, source, size, threads):
    output, memory = FOLDER / "answer", FOLDER / "memory"
    output.unlink(missing_ok=True)
    limits = {f"{library}_NUM_THREADS": str(threads) for library in ["RAYON", "OMP", "OPENBLAS", "GDAL"]}
    command = ["/usr/bin/time", "-f", "%M", "-o", memory, *program, name, source, str(size), output]
    printed = subprocess.run(command, env=os.environ | limits, check=True, stdout=subprocess.PIPE, text=True).stdout
    answer = np.fromfile(output) if output.exists() else None
    return Run(float(printed.split()[-1]), int(memory.read_text()) * 1.024e-3, answer)


def franke(x, y):
    x, y = 9 * x, 9 * y
    return (
        0.75 * np.exp(-((x - 2) ** 2 + (y - 2) ** 2) / 4)
        + 0.75 * np.exp(-((x + 1) ** 2) / 49 - (y + 1) / 10)
        + 0.5 * np.exp(-((x - 7) ** 2 + (y - 3) ** 2) / 4)
        - 0.2 * np.exp(-((x - 4) ** 2) - (y - 7) ** 2)
    )


def samples(count):
    x, y = np.random.default_rng(1).random((2, count))
    np.column_stack([x, y, franke(x, y)]).tofile(FOLDER / "samples")
    return FOLDER / "samples"


def survey(rows):
    points = np.random.default_rng(1).random((100_000, 3)) * [9000, 9000, 900] + [548_000, 5_129_000, 100]
    block = "".join(f"{x:.3f},{y:.3f},{z:.3f}\n" for x, y, z in points)
    (FOLDER / "survey.csv").write_text("x,y,z\n" + block * (rows // len(points)))
    return FOLDER / "survey.csv"


def terrain_mesh(side):
    """Mont Blanc if LANDFORM_DATA has it, and otherwise random hills."""
    from PIL import Image
    from scipy.ndimage import gaussian_filter, zoom

    real = Path(os.environ.get("LANDFORM_DATA", ""), "grids/alps-montblanc_16bit.png")
    if real.exists():
        heights = np.asarray(Image.open(real), float) * 4356 / 65535
    else:
        print("There is no real terrain under LANDFORM_DATA, so this mesh is of random hills.", file=sys.stderr)
        heights = 8000 * gaussian_filter(np.random.default_rng(1).normal(size=(647, 647)), 5)
    spacing = 60_000 / (max(side, 647) - 1)
    heights = heights[:side, :side] if side < 647 else zoom(heights, side / 647)
    row, column = np.divmod(np.arange(side * side), side)
    first = 1 + np.flatnonzero((row < side - 1) & (column < side - 1))[:, None]
    with open(FOLDER / "mesh.obj", "w") as file:
        np.savetxt(file, np.column_stack([spacing * column, spacing * row, heights.ravel()]), "v %.3f %.3f %.3f")
        np.savetxt(file, np.vstack([first + [0, side, 1], first + [1, side, side + 1]]), "f %d %d %d")
    return FOLDER / "mesh.obj"


def from_franke(result, _):
    steps = np.linspace(0, 1, round(len(result.answer) ** 0.5))
    return f"RMS {np.sqrt(np.nanmean((result.answer - franke(*np.meshgrid(steps, steps)).ravel()) ** 2)):.1e}"


def from_ours(result, ours):
    return "" if result is ours else f"differs by {np.max(np.abs(result.answer - ours.answer)) / np.max(ours.answer):.0e}"


@dataclass
class Peer:
    name: str
    threads: int
    # The least ratio of its time to ours that meets the target.
    target: float | None = None


@dataclass
class Row:
    work: str
    case: str
    size: int
    source: object = lambda: "-"
    threads: int = 2
    peers: tuple = ()
    error: object = lambda *_: ""
    most_seconds: float | None = None
    most_megabytes: float | None = None
    # The row that this is ten times the size of, and the most times as long that it may take.
    grown_from: str | None = None
    most_growth: float | None = None


def grid(work, case, count, side=1025, **rest):
    return Row(work, case, side, lambda: samples(count), error=from_franke, **rest)


PLATE = "Thin plate, 100,000 samples onto 1025²"
ROWS = [
    Row("Pure fractal, 2049²", "pure", 2049, threads=1, peers=[Peer("simdnoise", 1, 20)]),
    Row("Natural terrain, 257²", "natural", 257, most_seconds=0.1),
    Row("Natural terrain, 2049²", "natural", 2049, peers=[Peer("noise", 1, 0.5)]),
    Row("Natural terrain, 6481²", "natural", 6481, grown_from="Natural terrain, 2049²"),
    grid("Exact thin plate, 1,000 samples onto 1025²", "thin-plate", 1000, peers=[Peer("ferreus_rbf", 2, 8), Peer("scipy", 2, 8)]),
    grid(PLATE, "thin-plate", 100_000, peers=[Peer("ferreus_rbf", 2, 20), Peer("scipy", 2)]),
    grid("Thin plate, 1,000,000 onto 2049²", "thin-plate", 1_000_000, 2049, grown_from=PLATE, most_growth=12, most_megabytes=1000),
    Row("Thin plate, refit of 100,000 after one moves", "refit", 0, lambda: samples(100_000)),
    grid("Local Shepard, 100,000 onto 1025²", "local-shepard", 100_000, peers=[Peer("gdal_grid", 2, 10)]),
    grid("Natural neighbour, 100,000 onto 1025²", "natural-neighbour", 100_000, threads=1, peers=[Peer("spade", 1, 1)]),
    grid("Kriging, 100,000 onto 1025²", "kriging", 100_000),
    grid("Moving least squares, 100,000 onto 1025²", "mls", 100_000),
    Row("Distance field, 257² terrain", "distance", 0, lambda: terrain_mesh(257), 1, [Peer("pygeodesic", 1, 4)], from_ours),
    Row("Distance field, 1025² terrain", "distance", 0, lambda: terrain_mesh(1025), 1, most_megabytes=1000),
    Row("Roads, 10 km on 2049²", "roads", 10),
    Row("Roads, 100 km on 2049²", "roads", 100, grown_from="Roads, 10 km on 2049²", most_growth=10),
    Row("CSV, 1,000,000 rows", "csv", 0, lambda: survey(10**6), 1, [Peer("numpy", 1)], most_seconds=0.5),
    Row("CSV, 10,000,000 rows", "csv", 0, lambda: survey(10**7), 1, most_seconds=5, grown_from="CSV, 1,000,000 rows"),
]


def verdict(target, is_met):
    return f"{target}: {'met' if is_met else 'MISSED'}"


def show(work, who, threads, result, error, ratio, verdicts):
    time = f"{result.seconds:.3g} s" if result.seconds >= 0.9995 else f"{result.seconds * 1000:.3g} ms"
    print(f"| {work} | {who} | {threads} | {time} | {result.megabytes:.0f} MB | {error} | {ratio} | {'; '.join(verdicts)} |", flush=True)


def main():
    print("| Work | By | Threads | Time | Peak memory | Error | Ratio | Target |\n" + "|---" * 8 + "|")
    done = {}
    for row in (row for row in ROWS if all(word.lower() in row.work.lower() for word in CHOSEN)):
        source, ratio, verdicts = row.source(), "", []
        ours = done[row.work] = run([OURS], row.case, source, row.size, row.threads)
        if row.most_seconds:
            verdicts.append(verdict(f"under {row.most_seconds} s", ours.seconds < row.most_seconds))
        if row.most_megabytes:
            verdicts.append(verdict(f"under {row.most_megabytes} MB", ours.megabytes < row.most_megabytes))
        if smaller := done.get(row.grown_from):
            growth = ours.seconds / smaller.seconds
            ratio = f"{growth:.1f}× the time and {ours.megabytes / smaller.megabytes:.1f}× the memory of a tenth"
            if row.most_growth:
                verdicts.append(verdict(f"at most {row.most_growth}×", growth <= row.most_growth))
        show(row.work, "**ours**", row.threads, ours, row.error(ours, ours), ratio, verdicts)
        for peer in row.peers:
            program = [RUST_PEERS] if peer.name in ["ferreus_rbf", "spade", "simdnoise", "noise"] else PYTHON_PEERS
            theirs = run(program, peer.name, source, row.size, peer.threads)
            ratio = theirs.seconds / ours.seconds
            verdicts = [verdict(f"at least {peer.target}×", ratio >= peer.target)] if peer.target else []
            show("", peer.name, peer.threads, theirs, row.error(theirs, ours), f"{ratio:.3g}× ours", verdicts)


main()
