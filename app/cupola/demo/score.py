"""The music: fourteen bars in D major at 96 beats a minute, and a chord that rings out.

    bar  0  intro    G   Asus            bells, pad and wind
    bar  2  verse    Bm  G    D  A       the band enters, and the flute asks a question
    bar  6  build    Em  F#m  G  A       bass and tune climb by step, and the harp joins
    bar 10  chorus   D   Bm   G  A       everyone, and the tune's highest note
    bar 14  ending   D

Bars count from zero. The times in a phrase count from its own start.
"""

from dataclasses import dataclass

from cupola.demo import instruments
from cupola.demo.notation import (
    BAR_S,
    STEP_S,
    Note,
    Part,
    beat,
    from_bar,
    line,
    pitch,
    step_time,
    strokes,
)

INTRO, VERSE, BUILD, CHORUS, ENDING, END = 0, 2, 6, 10, 14, 16

CHORDS = (
    *("G", "Asus"),
    *("Bm", "G", "D", "A"),
    *("Em", "F#m", "G", "A"),
    *("D", "Bm", "G", "A"),
    "D",
)

# Sevenths and ninths, close together so that each voice moves little. The bass has the roots.
_VOICINGS = {
    "D": "F#3 A3 D4 E4",
    "Em": "G3 B3 D4 E4",
    "F#m": "F#3 A3 C#4 E4",
    "G": "G3 B3 D4 F#4",
    "Asus": "E3 A3 D4 E4",
    "A": "E3 A3 C#4 E4",
    "Bm": "F#3 A3 D4 F#4",
}


@dataclass(frozen=True)
class Phrase:
    """One audio file, `bars` long, and the bars at which it is laid on its track."""

    name: str
    instrument: instruments.Instrument
    part: Part
    bars: int
    entries: tuple[int, ...]
    plate_db: float | None = None


def _voicing(bar: int) -> list[int]:
    return [pitch(name) for name in _VOICINGS[CHORDS[bar]].split()]


def _held_chords() -> Part:
    return [
        (bar * BAR_S, Note(key, BAR_S * (1.5 if bar == ENDING else 1), 1.0))
        for bar in range(len(CHORDS))
        for key in _voicing(bar)
    ]


def _comping(first: int, last: int, rhythm: list[tuple[int, int, float]]) -> Part:
    """Each bar's chord at each (step, sixteenths, velocity), spread upwards as a hand would."""
    return [
        (
            (bar - first) * BAR_S + step_time(step) + 0.007 * finger,
            Note(key, length * STEP_S, velocity),
        )
        for bar in range(first, last)
        for step, length, velocity in rhythm
        for finger, key in enumerate(_voicing(bar))
    ]


def _arpeggio(first: int, last: int, grid: str) -> Part:
    """Up and down each bar's chord, an octave above the keys."""
    part: Part = []
    for bar in range(first, last):
        strings = [key + 12 for key in _voicing(bar)]
        strings.append(strings[1] + 12)
        for count, (step, velocity) in enumerate(strokes(grid)):
            string = strings[(0, 1, 2, 3, 4, 3, 2, 1)[count % 8]]
            part.append(((bar - first) * BAR_S + step_time(step), Note(string, 0.7, velocity)))
    return part


def _last_strum() -> Part:
    names = ("D4", "A4", "D5", "E5", "F#5", "A5", "D6")
    return [(0.07 * count, Note(pitch(name), 3.0, 0.6)) for count, name in enumerate(names)]


def _kick(name: str, grid: str, entries: tuple[int, ...]) -> Phrase:
    return Phrase(f"kick-{name}", instruments.kick, beat("A1", grid), grid.count("|") + 1, entries)


def _bass(name: str, text: str, velocity: float, entry: int, bars: int = 4) -> Phrase:
    return Phrase(f"bass-{name}", instruments.bass, line(text, velocity), bars, (entry,))


KICK = (
    _kick("verse", "8... ..6. ..7. .... | 8... ..6. ..7. ..4.", (VERSE, VERSE + 2, BUILD)),
    _kick("build", "8... 6... 8... 7... | 8... 8... 8... ....", (BUILD + 2,)),
    _kick("chorus", "9... ..7. 9.6. .... | 9... ..7. 9.6. ..5.", (CHORUS, CHORUS + 2)),
    _kick("ending", "9... .... .... ....", (ENDING,)),
)

_RIM = beat("A4", ".... 8... .... 9... | .... 8..3 .... 9...")
_ROLL = beat("F#3", ".... 4... ..2. 4.3. | 3.32 4343 5465 7.8.")
_BACKBEAT = beat("F#3", ".... 9... .2.. 9... | .... 9..2 .... 9.3.")
SNARE = (
    Phrase("rim", instruments.rim, _RIM, 2, (VERSE, VERSE + 2, BUILD), plate_db=-12),
    Phrase("snare-roll", instruments.snare, _ROLL, 2, (BUILD + 2,)),
    Phrase("snare", instruments.snare, _BACKBEAT, 2, (CHORUS, CHORUS + 2), plate_db=-12),
)

_EIGHTHS = beat("A8", "4.7. 3.6. 4.7. 3.63 | 4.7. 3.6. 4.72 3.74")
_SIXTEENTHS = beat("A8", "6394 5284 6394 5385 | 6394 5284 6394 5496")
SHAKER = (
    Phrase("shaker-light", instruments.shaker, _EIGHTHS, 2, (VERSE + 2, BUILD)),
    Phrase("shaker", instruments.shaker, _SIXTEENTHS, 2, (BUILD + 2, CHORUS, CHORUS + 2)),
)

BASS = (
    _bass(
        "verse",
        "B1:6 B1:3 -:1 F#2:4 A1:2 | G1:6 G1:3 -:1 B1:4 C#2:2 |"
        " D2:6 D2:3 -:1 A1:4 D2:2 | A1:6 A1:3 -:1 C#2:4 D2:2",
        0.85,
        VERSE,
    ),
    _bass(
        "build",
        "E2:6 E2:3 -:1 B1:4 E2:2 | F#2:6 F#2:3 -:1 C#2:4 F#2:2 |"
        " G2:4 G2:4 G2:4 G2:2 G2:2 | A2:2 A2:2 A2:2 A2:2 A1:4 -:4",
        0.85,
        BUILD,
    ),
    _bass(
        "chorus",
        "D2:6 D2:2 D2:2 A2:2 D2:2 C#2:2 | B1:6 B1:2 B1:2 F#2:2 B1:2 A1:2 |"
        " G1:6 G1:2 G1:2 D2:2 G2:2 G1:2 | A1:6 A1:2 A1:2 E2:2 A1:2 C#2:2",
        1.0,
        CHORUS,
    ),
    _bass("ending", "D2:28", 1.0, ENDING, bars=2),
)

PAD = (Phrase("pad", instruments.pad, _held_chords(), END, (INTRO,)),)

_LAID_BACK = [(0, 5, 0.7), (6, 8, 0.55)]
_PUSHING = [(0, 2, 0.85), (3, 2, 0.6), (6, 4, 0.8), (12, 2, 0.65)]
_LAST_CHORD = from_bar(4, _comping(ENDING, ENDING + 1, [(0, 26, 0.8)]))
KEYS = (
    Phrase(
        "keys-verse", instruments.electric_piano, _comping(VERSE, BUILD, _LAID_BACK), 4, (VERSE,)
    ),
    Phrase(
        "keys-chorus",
        instruments.electric_piano,
        _comping(BUILD + 2, CHORUS, _LAID_BACK)
        + from_bar(2, _comping(CHORUS, ENDING, _PUSHING) + _LAST_CHORD),
        8,
        (BUILD + 2,),
    ),
)

HARP = (
    Phrase(
        "harp",
        instruments.harp,
        _arpeggio(BUILD, CHORUS, "8456 7465 8456 7465")
        + from_bar(4, _arpeggio(CHORUS, ENDING, "9..7 ..8. 7.8. 7.6."))
        + from_bar(8, _last_strum()),
        10,
        (BUILD,),
    ),
)

# The bells foretell the chorus, answer the flute where it breathes, and have the last word.
_CALL = line("F#5:2 A5:2 B5:2 D6:4 B5:2 F#6:4 | E6:4 D6:2 A5:4 B5:2 E5:4", 0.9)
_ANSWERS = line("-:10 D6:2 B5:2 F#5:2 | -:16 | -:6 E6:2 C#6:2 A5:2 E5:4", 0.7)
_DESCANT = line(
    "D6:8 A5:8 | F#6:8 D6:4 B5:4 | D6:8 B5:8 | C#6:4 E6:4 A5:8 | D6:4 A5:2 E6:2 F#6:3 D6:5", 0.8
)
BELLS = (
    Phrase("bells-intro", instruments.bell, _CALL + from_bar(3, _ANSWERS), 7, (INTRO,)),
    Phrase("bells-chorus", instruments.bell, _DESCANT, 6, (CHORUS,)),
)

_QUESTION = "-:4 F#4:2 A4:2 B4:6 D5:2 | B4:6 A4:2 B4:4 -:4 | -:4 F#4:2 A4:2 D5:4 E5:2 F#5:2 | E5:12"
_CLIMB = (
    "-:4 G4:2 B4:2 E5:4 D5:4 | C#5:3 -:1 A4:2 C#5:2 F#5:4 E5:4 |"
    " D5:3 -:1 B4:2 D5:2 G5:4 F#5:4 | E5:10 -:2 D5:2 E5:2"
)
_ANSWER = (
    "F#5:6 A5:6 F#5:2 E5:2 | D5:6 F#5:6 -:2 D5:2 | B5:6 A5:2 G5:4 F#5:2 D5:2 |"
    " E5:8 -:2 F#5:2 E5:4 | D5:18"
)
_TUNE = line(_QUESTION, 0.75) + from_bar(4, line(_CLIMB, 0.8)) + from_bar(8, line(_ANSWER, 1.0))
FLUTE = (Phrase("flute", instruments.flute, _TUNE, 14, (VERSE,), plate_db=-11),)

WIND = (Phrase("wind", instruments.wind, line("A4:32", 1.0), 2, (INTRO, CHORUS - 1, ENDING)),)
