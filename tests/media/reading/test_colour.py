"""Colour is read rightly, or the reader says that it cannot be."""

import struct

import av
import numpy as np
import pytest
from PIL import Image, ImageCms
from support.clips import flat_planes, moving_planes, write_coded, write_raw

from midgrey.errors import MidgreyError
from midgrey.media.picture.study_keys import FileKeys
from midgrey.media.reading.frames import read_clip
from midgrey.media.reading.probe import probe
from midgrey.study.file.load import load_study
from midgrey.study.preparation.pipeline import prepare

SRGB = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
PICTURE = np.random.default_rng(1).integers(0, 256, (48, 64, 3), np.uint8)


def read(path, edition=2, **keys):
    return read_clip(probe(path, FileKeys(**keys), edition=edition))


def first(clip):
    return next(clip.frames())


def display_p3():
    """sRGB's profile with the D50 colorants of Display P3."""
    profile = bytearray(SRGB)
    colorants = {
        b"rXYZ": (0.5151, 0.2412, -0.0011),
        b"gXYZ": (0.292, 0.6922, 0.0419),
        b"bXYZ": (0.1571, 0.0666, 0.7841),
    }
    for tag, xyz in colorants.items():
        (at,) = struct.unpack_from(">I", profile, profile.index(tag) + 4)
        struct.pack_into(">3i", profile, at + 8, *(round(each * 65536) for each in xyz))
    return bytes(profile)


def saved(path, **options):
    Image.fromarray(PICTURE).save(path, **options)
    return path


@pytest.mark.parametrize("suffix", ["png", "jpg", "webp", "tiff", "avif"])
def test_a_profile_draws_a_warning_unless_it_is_srgb(tmp_path, suffix):
    wide = saved(tmp_path / f"wide.{suffix}", icc_profile=display_p3())
    (warning,) = read(wide).warnings
    assert warning.startswith(f"wide.{suffix} has the ICC profile")
    assert not read(wide, primaries="Display P3").warnings
    assert not read(saved(tmp_path / f"plain.{suffix}", icc_profile=SRGB)).warnings


@pytest.mark.parametrize("profile", [SRGB, b"no profile"])
def test_a_png_with_a_profile_is_read_exactly_and_upright(tmp_path, profile):
    exif = Image.Exif()
    exif[0x0112] = 3  # upside down
    clip = read(saved(tmp_path / "a.png", icc_profile=profile, exif=exif))
    green, blue, red = first(clip)
    assert np.array_equal(np.dstack((red, green, blue)), PICTURE[::-1, ::-1])
    assert ["damaged" in each for each in clip.warnings] == [True] * (profile != SRGB)


def exr(path, light):
    planes = (np.tile(np.array(light, "<f4"), (8, 2)),) * 3
    return write_coded(path, [planes], codec="exr", pixel_format="gbrpf32le")


def test_linear_light_is_given_the_srgb_curve(tmp_path):
    path = exr(tmp_path / "a.exr", [0, 0.002, 0.18, 0.5, 1])
    clip = read(path)
    assert np.rint(first(clip)[0][0, :5] / 257).tolist() == [0, 7, 118, 188, 255]  # IEC 61966-2-1
    assert (clip.format.transfer, clip.warnings) == (13, ())
    assert first(read(path, transfer="srgb"))[0][0, 2] == pytest.approx(0.18 * 65535, abs=1)


def test_a_study_with_votes_keeps_its_dark_exr_and_is_told(tmp_path):
    clip = read(exr(tmp_path / "a.exr", [0.18] * 4), edition=1)
    assert first(clip)[0][0, 0] == pytest.approx(0.18 * 65535, abs=1)
    assert "too dark" in clip.warnings[0]


def test_highlights_above_white_are_clipped_with_a_warning(tmp_path):
    clip = read(exr(tmp_path / "a.exr", [-1, 0.5, 1, 40]))
    assert first(clip)[0][0, [0, 3]].tolist() == [0, 65535]
    assert "25 % of its samples above white" in clip.warnings[0]


def test_video_tagged_linear_draws_a_warning(tmp_path):
    path = write_coded(tmp_path / "a.mp4", moving_planes(), color_trc="linear")
    assert "linear light" in read(path).warnings[0]
    assert not read(path, transfer="sdr").warnings


def dolby(path, profile, compatibility):
    """HEVC in MP4, with a configuration record added to its sample entry."""
    quiet = {"x265-params": "log-level=none:bframes=0"}  # else two frames get decoding times at random
    write_coded(
        path, moving_planes(2, 64, 64, depth=10), codec="libx265", pixel_format="yuv420p10le", **quiet
    )
    file = bytearray(path.read_bytes())
    name = b"dvcC" if profile < 8 else b"dvvC"
    record = struct.pack(">I4sBBHB19x", 32, name, 1, 0, profile << 9 | 0b1101, compatibility << 4)
    at = file.rindex(b"moov")
    for box in (b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsd", b"hev1"):
        at = file.index(box, at)
        (size,) = struct.unpack_from(">I", file, at - 4)
        struct.pack_into(">I", file, at - 4, size + len(record))
    file[at - 4 + size : at - 4 + size] = record
    path.write_bytes(file)
    return path


@pytest.mark.parametrize(("profile", "compatibility"), [(5, 0), (7, 6), (8, 1), (8, 2), (8, 4)])
def test_dolby_vision_is_named_only_without_a_compatible_base_layer(tmp_path, profile, compatibility):
    warnings = read(dolby(tmp_path / "a.mp4", profile, compatibility)).warnings
    assert ["Dolby Vision" in each for each in warnings] == [True] * (profile == 5)


def test_declared_hdr_reaches_the_tags_of_the_native_files(tmp_path):
    write_raw(tmp_path / "a_64x48_25fps_10bit.yuv", moving_planes(depth=10))
    (tmp_path / "study.toml").write_text(
        'method = "dsis"\n[[source]]\nname = "s"\nfile = "a_64x48_25fps_10bit.yuv"\n'
        'transfer = "PQ"\nprimaries = "BT.2020"\n[[condition]]\nname = "half"\nsteps = [{ scale = 0.5 }]\n'
    )
    prepare(load_study(tmp_path), rendition="native")
    tags = []
    for path in tmp_path.glob("prepared/native/*.mkv"):
        with av.open(str(path)) as file:
            frame = next(file.decode(video=0))
            tags.append((frame.color_primaries, frame.color_trc, frame.colorspace))
    assert tags == [(9, 16, 9)] * 2  # H.273


def raw(tmp_path, frames, pixel_format):
    return read(write_raw(tmp_path / "a.yuv", frames), size="64x48", rate=25, pixel_format=pixel_format)


def stored_as(kind, depth):
    return [[plane.astype(kind) for plane in frame] for frame in moving_planes(depth=depth)]


@pytest.mark.parametrize(
    ("frames", "given", "named"),
    [
        (stored_as("<u2", 10), "yuv420p", "10-bit little-endian"),
        (flat_planes((64, 512, 512), depth=10), "yuv420p", "10-bit little-endian"),
        (stored_as(">u2", 10), "yuv420p", "10-bit big-endian"),
        (stored_as("<u2", 12), "nv12", "12-bit little-endian"),
        (stored_as("<u2", 10), "yuv420p10be", "10-bit little-endian"),
        (stored_as("<u2", 10), "yuv420p16le", "10-bit in 16-bit words"),
        (stored_as("<u2", 8), "yuv420p10le", "8-bit in 16-bit words"),
        (stored_as(">u2", 16), "yuv420p16le", "16-bit big-endian"),
    ],
)
def test_a_misread_raw_file_draws_a_warning(tmp_path, frames, given, named):
    (warning,) = raw(tmp_path, frames, given).warnings
    assert f"look {named}" in warning


@pytest.mark.parametrize(("kind", "depth", "named"), [("u1", 8, "8-bit"), (">u2", 10, "10-bit big-endian")])
def test_samples_beyond_the_depth_are_refused_with_the_likely_cause(tmp_path, kind, depth, named):
    with pytest.raises(MidgreyError, match=f"beyond 10 bits.*look {named}"):
        raw(tmp_path, stored_as(kind, depth), "yuv420p10le")


@pytest.mark.parametrize("depth", [8, 10, 12, 16])
def test_sound_raw_noise_stripes_and_black_draw_nothing(tmp_path, depth):
    rng, top = np.random.default_rng(2), (1 << depth) - 1
    (flat,) = flat_planes((0, top // 2 + 1, top // 2 + 1), 1, depth=depth)
    noise = [rng.integers(0, top + 1, plane.shape).astype(plane.dtype) for plane in flat]
    odd = (np.arange(64) % 2).astype(flat[0].dtype)
    lumas = [flat[0], flat[0] + odd * top, flat[0] + (1 - odd) * top, noise[0] * odd, noise[0] * (1 - odd)]
    for number, frame in enumerate([noise, *((luma, *flat[1:]) for luma in lumas)]):
        path = write_raw(tmp_path / f"{number}_64x48_25fps_420p{depth}.yuv", [frame] * 2)
        assert not read(path).warnings


def waves(x, y):
    """Fine colour detail, at 0.6 of the finest that 4:2:0 holds."""
    return 128 + 50 * np.sin(0.3 * np.pi * x) + 50 * np.sin(0.3 * np.pi * y)


@pytest.mark.parametrize("turn", [90, 180, 270])
def test_turned_chroma_is_neither_softened_nor_moved(tmp_path, turn):
    y, x = np.mgrid[:64, :96]
    chroma = np.rint(waves(x[::2, ::2], y[::2, ::2] + 0.5)).astype("u1")  # sited left
    path = write_coded(tmp_path / "a.mp4", [(x.astype("u1"), chroma, chroma)] * 2, turn=turn)
    # Where in the stored picture each chroma sample of the upright one lies.
    x, y = (np.rot90(each, turn // 90) for each in (x, y))
    meant = waves(*((each[::2, ::2] + each[1::2, ::2]) / 2 for each in (x, y)))
    new, old = read(path), read(path, edition=1)
    errors = [np.abs(first(clip)[1] - meant)[8:-8, 8:-8].max() for clip in (new, old)]
    assert errors[0] < 1.5 < errors[1]
    assert not new.warnings and "softened" in old.warnings[0]


def test_centred_chroma_is_turned_exactly(tmp_path):
    frames = moving_planes()
    clip = read(write_coded(tmp_path / "a.mp4", frames, turn=90), chroma_siting="center")
    assert all(np.array_equal(a, np.rot90(b)) for a, b in zip(first(clip), frames[0], strict=True))


def test_422_on_its_side_keeps_every_row_of_chroma(tmp_path):
    luma, rows = np.zeros((48, 64), "u1"), np.tile(np.array([[40], [200]], "u1"), (24, 32))
    clip = read(write_coded(tmp_path / "a.mp4", [(luma, rows, rows)] * 2, pixel_format="yuv422p", turn=90))
    assert np.array_equal(first(clip)[1], np.tile([40, 200], (64, 24)))


def test_avif_has_centred_chroma_except_in_a_study_with_votes(tmp_path):
    path = saved(tmp_path / "a.avif", subsampling="4:2:0")
    new, old = read(path), read(path, edition=1)
    assert (new.format.siting, new.warnings) == ("center", ())
    assert old.format.siting == "left" and "half a pixel" in old.warnings[0]


@pytest.mark.parametrize("start", [b"\xff\x0a", b"\0\0\0\x0cJXL \r\n\x87\n"])
def test_jpeg_xl_is_refused_by_name(tmp_path, start):
    (tmp_path / "a.jxl").write_bytes(start + PICTURE.tobytes())
    with pytest.raises(MidgreyError, match="is JPEG XL"):
        read(tmp_path / "a.jxl")
