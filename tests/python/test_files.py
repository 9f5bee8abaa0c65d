"""Files as real programs saved them, against libsndfile."""

from xml.etree import ElementTree

import numpy as np
import pytest
import soundfile

from measure import corpus

FORMS = sorted(corpus.data("wav-forms").iterdir())
LOSSY = {".mp3": 1e-4, ".ogg": 1e-5, ".opus": 1e-4}
# libsndfile keeps the padding of WAV's last block, and drops the low bits at the start of each of Apple's.
ADPCM = {"reaper_ima_adpcm.wav": (1221, 0), "ima4_aifc.aiff": (0, 1 / 256)}


def passed_through(path):
    return corpus.read(corpus.render("reverb", path, mix=0))


@pytest.mark.parametrize("path", FORMS, ids=lambda path: path.name)
def test_a_file_gives_the_samples_that_libsndfile_does(path):
    done = corpus.run("reverb", path, "-o", corpus.scratch(), check=False)
    # libsndfile has no M4A, but both hold the audio of the FLAC file.
    expected, rate = corpus.read(path.with_name("tagged.flac") if path.suffix == ".m4a" else path)
    if len(expected) > 2:
        assert f"has {len(expected)} channels" in done.stderr
        return
    samples, our_rate = passed_through(path)
    assert our_rate == rate and "cut short" not in done.stderr
    if "aac" in path.name:
        assert np.corrcoef(samples[0, :60000], expected[0, :60000])[0, 1] > 0.99
    else:
        padding, slack = ADPCM.get(path.name, (0, LOSSY.get(path.suffix, 0)))
        assert samples.shape[1] + padding == expected.shape[1]
        assert np.abs(samples - expected[:, : samples.shape[1]].astype(np.float32)).max() <= slack


@pytest.mark.parametrize("form", ["WAV", "WAVEX", "RF64", "W64", "AIFF", "CAF", "FLAC"])
def test_every_sample_type_of_a_container_reads_whole_and_cut_short(form):
    noise = np.random.default_rng(1).uniform(-0.9, 0.9, (30000, 2))
    kinds = {"PCM_S8", "PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ULAW", "ALAW"}
    for subtype in sorted(kinds & set(soundfile.available_subtypes(form))):
        path = corpus.scratch(".audio")
        soundfile.write(path, noise, 22050, subtype, format=form)
        expected = corpus.read(path)[0].astype(np.float32)
        assert np.array_equal(passed_through(path)[0], expected), subtype
        path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
        output = corpus.scratch()
        assert "cut short" in corpus.run("reverb", path, "-o", output, "--set=mix=0").stderr, subtype
        part = corpus.read(output)[0]
        assert part.shape[1] > 15000 and np.array_equal(part, expected[:, : part.shape[1]]), subtype


def chunks(path):
    whole, at, found = path.read_bytes(), 12, {}
    while at < len(whole):
        size = int.from_bytes(whole[at + 4 : at + 8], "little")
        found[whole[at : at + 4].upper()] = whole[at + 8 : at + 8 + size]
        at += 8 + size + size % 2
    return found


@pytest.mark.parametrize("name", ["izotope_rx_f32_cue", "logic_bounce", "zoom_h4n_cue"])
def test_markers_and_their_labels_are_kept(name):
    path = corpus.data("wav-forms") / f"{name}.wav"
    old, new = chunks(path), chunks(corpus.render("reverb", path))
    assert (new[b"CUE "], new[b"LIST"]) == (old[b"CUE "], old[b"LIST"])


@pytest.mark.parametrize(
    ("processor", "name"), [("ambi", "nuendo_ambisonic_o1"), ("room", "sounddevices_702t_ixml")]
)
def test_a_time_stamp_is_kept_and_ixml_lists_the_outputs_tracks(processor, name):
    path = corpus.data("wav-forms") / f"{name}.wav"
    old, new = chunks(path), chunks(corpus.render(processor, path))
    before, after = (ElementTree.fromstring(each[b"IXML"].rstrip(b"\0")) for each in (old, new))
    assert new[b"BEXT"][:412] == old[b"BEXT"][:412]
    assert after.findtext("PROJECT") == before.findtext("PROJECT")
    assert after.findtext("TRACK_LIST/TRACK_COUNT") == "2" and len(after.findall("TRACK_LIST/TRACK")) == 2


def test_memory_does_not_grow_with_length():
    def peak_kb(minutes):
        path = corpus.scratch()
        soundfile.write(path, np.full(minutes * 60 * 8000, 1000, np.int16), 8000)
        return corpus.peak_memory_kb("reverb", path, "-o", corpus.scratch(), "--bits=16")

    assert peak_kb(60) < 1.1 * peak_kb(1)
