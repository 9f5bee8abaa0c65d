"""Makes the files in this folder, with FFmpeg, SoX and libopus: python tests/encoded/make.py

Channel n of each is 0.25 sin(2π (200 + 70 n) t), under a sine window of 0.11 s.
"""

import ctypes
import struct
import subprocess
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parent
SECONDS = 0.11
AAC = "-c:a aac -aac_is 0 -aac_pns 0 -aac_tns 0 -aac_coder fast -b:a 130k"
OPUS = "-c:a libopus -mapping_family"
# The name, the rate, the number of channels or their layout, and the options.
BY_FFMPEG = [
    ("family-0.opus", 48000, 2, f"{OPUS} 0 -b:a 96k"),
    ("family-1.opus", 48000, 6, f"{OPUS} 1 -b:a 300k"),
    ("family-2.opus", 48000, 11, f"{OPUS} 2 -b:a 520k"),
    ("family-255.opus", 48000, 4, f"{OPUS} 255 -b:a 200k -frame_duration 60"),
    ("family-2.mp4", 48000, 4, f"{OPUS} 2 -b:a 200k"),
    ("family-2.webm", 48000, 6, f"{OPUS} 2 -b:a 300k"),
    ("vorbis-5.1.ogg", 48000, 6, "-c:a libvorbis -q:a 4"),
    ("vorbis-9.ogg", 8000, 9, "-c:a libvorbis -q:a 8"),
    ("vorbis-16.ogg", 8000, 16, "-c:a libvorbis -q:a 8"),
    ("aac-4.0.m4a", 16000, 4, AAC),
    ("aac-quad.m4a", 16000, "quad", AAC),
    ("aac-5.1.aac", 16000, 6, AAC),
    ("ac-3.mp4", 32000, 1, "-c:a ac3 -b:a 32k"),
    ("pcm-4.mov", 1000, 4, "-c:a pcm_s16le"),
    ("ima4.aifc", 8000, 2, "-c:a adpcm_ima_qt -f aiff"),
    ("ima4.caf", 8000, 1, "-c:a adpcm_ima_qt"),
]
BY_SOX = [
    ("ima-4.wav", 4, "ima-adpcm"),
    ("microsoft-2.wav", 2, "ms-adpcm"),
    ("microsoft-3.wav", 3, "ms-adpcm"),
]


def tones(rate, channels):
    time = np.arange(round(SECONDS * rate))[:, None] / rate
    window = 0.25 * np.sin(np.pi * time / SECONDS)
    return (window * np.sin(2 * np.pi * (200 + 70 * np.arange(channels)) * time)).astype("<f4")


def page(index, flags, granule, packet):
    sizes = bytes([255] * (len(packet) // 255) + [len(packet) % 255])
    whole = struct.pack("<4sBBqIIIB", b"OggS", 0, flags, granule, 1, index, 0, len(sizes)) + sizes + packet
    crc = 0
    for byte in whole:
        crc ^= byte << 24
        for _ in range(8):
            crc = crc << 1 ^ (0x104C11DB7 if crc >> 31 else 0)
    return whole[:22] + struct.pack("<I", crc) + whole[26:]


def family_3(audio):
    """FFmpeg cannot write it. This has one packet on each page."""
    opus, (frames, channels) = ctypes.CDLL("libopus.so.0"), audio.shape
    streams, coupled, error, gain, skip = (ctypes.c_int() for _ in range(5))
    create, control = opus.opus_projection_ambisonics_encoder_create, opus.opus_projection_encoder_ctl
    create.restype = ctypes.c_void_p
    counts = ctypes.byref(streams), ctypes.byref(coupled)
    encoder = ctypes.c_void_p(create(48000, channels, 3, *counts, 2049, ctypes.byref(error)))
    matrix = ctypes.create_string_buffer(2 * channels * (streams.value + coupled.value))
    control(encoder, 4002, 128000 * channels)
    control(encoder, 4027, ctypes.byref(skip))
    control(encoder, 6001, ctypes.byref(gain))
    control(encoder, 6005, matrix, len(matrix))
    fields = 1, channels, skip.value, 48000, gain.value, 3, streams.value, coupled.value
    pages = [page(0, 2, 0, b"OpusHead" + struct.pack("<BBHIhBBB", *fields) + matrix.raw)]
    pages.append(page(1, 0, 0, b"OpusTags" + bytes(8)))
    end, packet = frames + skip.value, ctypes.create_string_buffer(60000)
    padded = np.pad(audio, [(0, 2000), (0, 0)])
    for start in range(0, end, 960):
        part = padded[start : start + 960].tobytes()
        size = opus.opus_projection_encode_float(encoder, part, 960, packet, len(packet))
        pages.append(page(len(pages), 4 * (start + 960 >= end), min(start + 960, end), packet.raw[:size]))
    return b"".join(pages)


def main():
    def run(line, audio):
        subprocess.run(line.split(), input=audio.tobytes(), cwd=FOLDER, check=True)

    for name, rate, layout, options in BY_FFMPEG:
        channels, named = (4, f"-channel_layout {layout}") if isinstance(layout, str) else (layout, "")
        source = f"-f f32le -ar {rate} -ac {channels} {named} -i -"
        run(f"ffmpeg -v error -y {source} {options} -bitexact {name}", tones(rate, channels))
    for name, channels, encoding in BY_SOX:
        run(f"sox -R -t f32 -r 8000 -c {channels} - -e {encoding} {name}", tones(8000, channels))
    (FOLDER / "family-3.opus").write_bytes(family_3(tones(48000, 11)))


if __name__ == "__main__":
    main()
