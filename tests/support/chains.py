"""Studies of a few tiny frames, for tests of what steps do to pictures."""

from support.clips import read_rgb

from midgrey.api.studies import prepare

SCENE = 'scene = "hills"\nsize = "64x36"\nrate = 50\nseconds = 0.14'
CODED = '{ encode = "h264", quantiser = 35, preset = "ultrafast" }'


def write_study(folder, conditions, *, source=SCENE, top='method = "dsis"', sources=1):
    """`conditions` maps each name to its steps, or to its other keys."""
    tables = [top, *(f'[[source]]\nname = "s{n}"\n{source}' for n in range(sources))]
    for name, keys in conditions.items():
        tables.append(
            f'[[condition]]\nname = "{name}"\n' + (f"steps = [{keys}]" if keys[:1] == "{" else keys)
        )
    (folder / "study.toml").write_text("\n".join(tables) + "\n", encoding="utf-8")
    return folder


def shown(folder, **options):
    """The first source's pictures, by condition."""
    stimuli = prepare(folder, **options).stimuli
    return {each.condition: read_rgb(folder / each.file) for each in stimuli if each.source == "s0"}
