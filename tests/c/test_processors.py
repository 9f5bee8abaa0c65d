"""Each processor through the shared library, against the command."""

import ctypes
import struct
from ctypes import byref, c_float, c_size_t, c_uint32, c_void_p

import numpy as np
import pytest

from measure import corpus

KINDS = {"reverb": 1, "headphones": 2, "room": 3, "ambi": 4}
RATE, FRAMES = 44100, 30000


@pytest.fixture(scope="module")
def call(folder):
    library = ctypes.CDLL(folder / "lib/libcohear.so")

    def call(name, *arguments):
        assert getattr(library, f"cohear_{name}")(*arguments) == 0, name

    return call


def contents(path):
    return path.read_bytes(), c_size_t(path.stat().st_size)


def play(call, preset, sound, tempo=120):
    """Lined up with the input, as the command writes it."""
    processor, channels, latency = c_void_p(), c_uint32(), c_size_t()
    call(
        "processor_new", preset, struct.pack("IfIIII", 24, RATE, len(sound), 0, 0, 0), byref(processor), None
    )
    call("processor_set_tempo", processor, c_float(tempo))
    call("processor_output_channels", processor, byref(channels))
    call("processor_latency", processor, byref(latency))
    source = np.ascontiguousarray(np.pad(sound, [(0, 0), (0, latency.value)]).T)
    output = np.zeros((len(source), channels.value), np.float32)
    buffers = [source.ctypes, c_size_t(source.size), output.ctypes, c_size_t(output.size)]
    call("processor_process_interleaved", processor, *buffers, c_size_t(len(source)))
    return output[latency.value :].T


def assert_nulls(got, name, sound, *options, **settings):
    wanted = corpus.read(corpus.render(name, corpus.write(sound, RATE), "--tail=0", *options, **settings))[0]
    assert np.abs(wanted).max() > 0.01 and np.array_equal(got, wanted)


def noise(channels):
    return np.random.default_rng(channels).uniform(-0.1, 0.1, (channels, FRAMES)).astype(np.float32)


def factory(call, name, title, **settings):
    preset = c_void_p()
    call("preset_factory", KINDS[name], title.encode(), byref(preset), None)
    for key, value in settings.items():
        call("preset_set_text", preset, key.encode(), str(value).encode(), None)
    return preset


@pytest.mark.parametrize(
    ("name", "channels", "settings"),
    [
        ("reverb", 1, {"decay": "900 ms"}),
        ("headphones", 2, {"room": 30}),
        ("headphones", 6, {}),
        ("room", 2, {"floor": "carpet"}),
        ("ambi", 9, {"yaw": 40}),
        ("ambi", 4, {"output": "5.0"}),
    ],
)
def test_a_factory_preset(call, name, channels, settings):
    title, sound = corpus.presets(name)[3], noise(channels)
    assert_nulls(
        play(call, factory(call, name, title, **settings), sound), name, sound, "-p", title, **settings
    )


@pytest.mark.parametrize(("name", "channels"), [("reverb", 2), ("headphones", 2), ("room", 1), ("ambi", 4)])
def test_a_released_preset_from_memory(call, name, channels):
    path, preset, sound = corpus.ROOT / f"tests/saved/{name}-1.json", c_void_p(), noise(channels)
    call("preset_read", KINDS[name], *contents(path), byref(preset), None)
    assert_nulls(play(call, preset, sound), name, sound, "-p", path)


def test_a_head_and_a_tempo(call):
    settings, head, sound = {"predelay_sync": "1/16"}, c_void_p(), noise(2)
    preset = factory(call, "reverb", "default", **settings)
    call("head_read", *contents(corpus.head()), 0, byref(head), None)
    call("preset_set_head", preset, head)
    assert_nulls(
        play(call, preset, sound, 90), "reverb", sound, "--tempo=90", "--hrtf", corpus.head(), **settings
    )


def test_room_in_a_level(call, folder):
    path, mesh, sound = folder / "example/rooms.obj", c_void_p(), noise(1)
    settings = {"source_x": 6, "listener_x": 1}
    preset = factory(call, "room", "default", **settings)
    call("mesh_read", *contents(path), None, byref(mesh), None)
    call("preset_set_mesh", preset, mesh)
    assert_nulls(play(call, preset, sound), "room", sound, "--model", path, **settings)
