"""The example, built in each way that a user would, against `cohear scene`."""

import ctypes
import json
import re
import subprocess

import numpy as np
import pytest

from measure import corpus

WARNINGS = ["-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror"]
RATE, SECONDS = 48000, 4
# The example's places in Room's frame, worked out from rooms.obj.
FROM, TO = [1, 2, 1.6], [7, 2, 1.6]
PLACES = [[2, 3.5, 1], [5, 0.5, 2], [7.5, 3, 0.5]]


def run(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def programs(folder, tmp_path_factory):
    build, lib = tmp_path_factory.mktemp("build"), folder / "lib"
    run("cmake", "-S", folder / "example", "-B", build, f"-DCMAKE_C_FLAGS=-std=c99 {' '.join(WARNINGS)}")
    run("cmake", "--build", build)
    source = ["-x", "c++", "-std=c++20", *WARNINGS, "-I", folder / "include", folder / "example/walk.c"]
    run("c++", *source, "-L", lib, "-lcohear", f"-Wl,-rpath,{lib}", "-o", build / "walk_cpp")
    return build


@pytest.fixture(scope="module")
def wanted(folder, tmp_path_factory):
    work = tmp_path_factory.mktemp("scene")
    lag = ctypes.CDLL(folder / "lib/libcohear.so").cohear_movement_lag
    lag.restype = ctypes.c_float
    # The command sets a place early by the lag, and the example as it comes.
    rows = [[0, *FROM], [lag(), *FROM], [lag() + SECONDS, *TO]]
    (work / "path.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    sources = []
    for n, place in enumerate(PLACES):
        period, age = 128 >> n, np.arange(SECONDS * RATE) % (RATE // (2 + n))
        beeps = (age % period / period - 0.5) * np.maximum(4096 - age, 0) / 16384
        sources.append({"file": str(corpus.write(beeps[None], RATE)), "at": place})
    scene = {"seconds": SECONDS, "listener": {"path": "path.csv"}, "sources": sources}
    (work / "scene.json").write_text(json.dumps(scene))
    return corpus.read(corpus.render("scene", work / "scene.json", "--model", folder / "example/rooms.obj"))[
        0
    ]


@pytest.mark.parametrize("program", ["walk", "walk_static", "walk_cpp"])
def test_it_nulls_against_the_command(folder, programs, wanted, program):
    output = corpus.scratch()
    run(programs / program, folder / "example/rooms.obj", output)
    samples, rate = corpus.read(output)
    assert (rate, samples.shape) == (RATE, wanted.shape) and np.abs(wanted).max() > 0.02
    # The two work out each place with other roundings, which moves the sawtooth's edges a little.
    assert np.linalg.norm(samples - wanted) <= 1e-4 * np.linalg.norm(wanted)
    assert ("[libcohear.so]" in run("readelf", "-d", programs / program)) == (program != "walk_static")


def test_valgrind_finds_no_fault_or_leak(folder, programs):
    valgrind = ["valgrind", "--quiet", "--error-exitcode=1", "--leak-check=full"]
    run(*valgrind, programs / "walk", folder / "example/rooms.obj", corpus.scratch())


def test_it_is_under_100_lines(folder):
    assert len((folder / "example/walk.c").read_text().splitlines()) < 100


def test_the_library_exports_what_the_header_declares_and_nothing_else(folder):
    declared = re.findall(r"\b(cohear_\w+)\(", run("cc", "-E", folder / "include/cohear.h"))
    exported = run("nm", "-D", "--defined-only", "--format=just-symbols", folder / "lib/libcohear.so")
    assert sorted(declared) == sorted(exported.split())
