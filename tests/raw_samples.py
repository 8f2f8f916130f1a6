"""A traverse and a levelled network, simulated in each format. `python -m tests.raw_samples` writes the samples."""

from itertools import pairwise
from pathlib import Path

import numpy as np

from tests.fieldbook import SITE, line, polar, word

FOLDER = Path(__file__).parents[1] / "docs/formats/samples"
KNOWN = ["CP1", "CP2", "CP3"]
SETUPS = [("CP1", 1.52, ["CP2", "S1"]), ("S1", 1.61, ["CP1", "S4", "MH7"]), ("S4", 1.48, ["S1", "CP3", "POLE"])]
"""Station, instrument height and targets. The first is the backsight, and a third is a detail in one face."""
TARGET_HEIGHTS = {"CP1": 1.3, "CP2": 1.3, "CP3": 1.8, "S1": 1.55, "S4": 1.65, "MH7": 2.15, "POLE": 0.1}
CODES = {"MH7": "DRAIN", "POLE": "LAMP"}
HEIGHTS = {"BM1": 50.0, "BM2": 51.2043, "ROOF": 53.911, "KERB": 50.412}
LEVELLED = [
    [("BM1", 50.0), ("1", 50.6342), ("2", 50.8809), ("BM2", 51.2043)],
    [("BM2", 51.2043), ("ROOF", 53.911), ("1", 50.9275), ("2", 50.3118), ("BM1", 50.0)],
]
"""Two lines, whose turning points 1 and 2 are other places. ROOF is read on an inverted staff."""


def traverse(seed=3):
    """Each set-up as station, height, backsight, its azimuth, and pointings: target, face, circle, zenith, distance.

    Angles are in degrees, and the circle is zero on the backsight.
    """
    rng = np.random.default_rng(seed)
    for station, height, targets in SETUPS:
        azimuth = polar(SITE[station], SITE[targets[0]])[0] * 0.9
        pointings = []
        for target, face in [
            (targets[0], 1),
            (targets[1], 1),
            (targets[1], 2),
            (targets[0], 2),
            *zip(targets[2:], [1], strict=False),
        ]:
            true = polar(SITE[station], SITE[target], TARGET_HEIGHTS[target] - height) * [0.9, 0.9, 1]
            circle, zenith, slope = true + rng.normal(0, [2e-4, 2e-4, 5e-4]) - [azimuth, 0, 0]
            circle, zenith = (circle, zenith) if face == 1 else (circle + 180, 360 - zenith)
            pointings.append((target, face, circle % 360, zenith, slope))
        yield station, height, targets[0], azimuth, pointings


def packed(degrees):
    seconds = round(degrees % 360 * 3600) % 1_296_000
    return f"{seconds // 3600}.{seconds // 60 % 60:02}{seconds % 60:02}"


def rw5():
    yield from ["JB,NMSIMULATED,DT05-04-2026,TM08:00:00", "MO,AD0,UN1,SF1.00000000,EC0,EO0.0,AU0"]
    yield from ("SP,PN{0},N {2:.4f},E {1:.4f},EL{3:.4f},--PIN".format(name, *SITE[name]) for name in KNOWN)
    for station, height, back, azimuth, pointings in traverse():
        yield "OC,OP{0},N {2:.4f},E {1:.4f},EL{3:.4f},--".format(station, *SITE[station])
        yield f"BK,OP{station},BP{back},BS{packed(azimuth)},BC0.0000"
        for target, face, circle, zenith, slope in pointings:
            record = "SS" if target in CODES else "FB"[target == back] + "DR"[face - 1]
            yield f"LS,HI{height:.4f},HR{TARGET_HEIGHTS[target]:.4f}"
            readings = f"AR{packed(circle)},ZE{packed(zenith)},SD{slope:.4f}"
            yield f"{record},OP{station},FP{target},{readings},--{CODES.get(target, '')}"


def sdr(version="33", id_width=16, width=16):
    def record(kind, ids, numbers, code=""):
        return (
            kind
            + "".join(f"{name:>{id_width}}" for name in ids)
            + "".join(f"{value:<{width}.{width // 2 - 1}f}"[:width] for value in numbers)
            + code
        )

    def place(name):
        return [SITE[name][1], SITE[name][0], SITE[name][2]]

    yield from [
        f"00NMSDR{version} V04-04.02     04-May-26 08:00 113111",
        "10NMSIMULATED       121111",
        "06NM1.00000000",
    ]
    yield from (record("08KI", [name], place(name), "PIN") for name in KNOWN)
    for station, height, back, azimuth, pointings in traverse():
        yield record("02TP", [station], [*place(station), height])
        yield record("07TP", [station, back], [azimuth, 0])
        for target, face, circle, zenith, slope in pointings:
            yield record("03NM", [], [TARGET_HEIGHTS[target]])
            yield record(f"09F{face}", [station, target], [slope, zenith, circle], CODES.get(target, ""))
            if target in CODES:
                yield record("08TP", [target], place(target), CODES[target])


def nikon():
    settings = (
        "Dist Units: Metres",
        "Angle Units: DDDMMSS",
        "Zero VA: Zenith",
        "Coord Order: NEZ",
        "HA Raw data: Azimuth",
    )
    yield from (f"CO,{text}" for text in ("Nikon RAW data format V2.00", "SIMULATED", *settings))
    yield from ("MP,{0},,{2:.3f},{1:.3f},{3:.3f},PIN".format(name, *SITE[name]) for name in KNOWN)
    for station, height, back, azimuth, pointings in traverse():
        yield f"ST,{station},,{back},,{height:.3f},{packed(azimuth)},{packed(azimuth)}"
        for target, face, circle, zenith, slope in sorted(pointings, key=lambda each: each[0] != back):
            record, angle = (f"F{face}", circle) if target == back else ("SS", circle + azimuth)
            code = "" if target == back else f",{CODES.get(target, '')}"
            readings = f"{slope:.3f},{packed(angle)},{packed(zenith)}"
            yield f"{record},{target},{TARGET_HEIGHTS[target]:.3f},{readings},08:00:00{code}"


def m5(*records):
    """Each record is its kind, its text, and up to three blocks of tag, value and unit."""
    for address, (kind, text, *blocks) in enumerate(records, 1):
        cells = [
            f"{block[0]:<2} {block[1]:>14} {block[2]:<4}" if block else "" for block in [*blocks, None, None, None][:3]
        ]
        yield f"For M5|Adr {address:>5}|{kind:<3} {text:<27}|" + "".join(f"{cell:<22}|" for cell in cells) + " "


def m5_station():
    def point(name, code, *blocks):
        return "PI1", f"{'':10}{code:<5}{name:>12}", *blocks

    def place(name):
        return [(tag, f"{value:.3f}", "m") for tag, value in zip("YXZ", SITE[name], strict=True)]

    records = [("TI", "SIMULATED"), *(point(name, "PIN", *place(name)) for name in KNOWN)]
    for station, height, back, azimuth, pointings in traverse():
        records += [("TI", "KN STAT"), point(back, "A", *place(back))]
        records += [point(back, "A", None, ("Hz", "0.0000", "DMS"), ("V1", "90.0000", "DMS"))]
        records += [
            ("TI", "", None, ("Om", packed(azimuth), "DMS")),
            point(station, "S", *place(station)),
            ("TI", "POLAR"),
        ]
        for target, _, circle, zenith, slope in pointings:
            records.append(("TI", "INPUT", ("th", f"{TARGET_HEIGHTS[target]:.3f}", "m"), ("ih", f"{height:.3f}", "m")))
            readings = (
                ("SD", f"{slope:.3f}", "m"),
                ("Hz", packed(circle + azimuth), "DMS"),
                ("V1", packed(zenith), "DMS"),
            )
            records += [point(target, CODES.get(target, ""), *blocks) for blocks in (readings, place(target))]
    return m5(*records)


def fbk():
    yield from ["JOB SIMULATED", "UNITS METER DMS", "HORIZ ANGLE RIGHT", "VERT ANGLE ZENITH"]
    yield from ('NEZ {0} {2:.4f} {1:.4f} {3:.4f} "PIN"'.format(name, *SITE[name]) for name in KNOWN)
    for station, height, back, _, pointings in traverse():
        yield from [f"STN {station} {height:.3f}", f"BS {back} 0.0000"]
        for target, face, circle, zenith, slope in pointings:
            yield f"PRISM {TARGET_HEIGHTS[target]:.3f}"
            yield f'F{face} VA {target} {packed(circle)} {slope:.4f} {packed(zenith)} "{CODES.get(target, "")}"'


def jobxml(ppm=25, constant=-0.03):
    def elements(**children):
        return "".join(
            f"<{tag}>{f'{value:.6f}' if isinstance(value, float) else value}</{tag}>" for tag, value in children.items()
        )

    def record(tag, name, **children):
        return f'  <{tag} ID="{name}">{elements(**children)}</{tag}>'

    def place(name):
        return elements(North=SITE[name][1], East=SITE[name][0], Elevation=SITE[name][2])

    yield from ['<?xml version="1.0" encoding="UTF-8"?>', '<JOBFile jobName="SIMULATED" version="5.64">', "<FieldBook>"]
    yield from (
        record("PointRecord", name, Name=name, Code="PIN", Method="Coordinates", Grid=place(name)) for name in KNOWN
    )
    yield record("AtmosphereRecord", "air", PPM=ppm, ApplyPPMToRawDistances="true")
    yield from (
        record("TargetRecord", f"t{name}", PrismConstant=constant, TargetHeight=height)
        for name, height in TARGET_HEIGHTS.items()
    )
    for station, height, back, azimuth, pointings in traverse():
        yield record("StationRecord", f"s{station}", StationName=station, TheodoliteHeight=height, AtmosphereID="air")
        circle = {"Face1HorizontalCircle": 0.0, "OrientationCorrection": azimuth}
        yield record("BackBearingRecord", f"b{station}", StationRecordID=f"s{station}", BackSight=back, **circle)
        for target, face, circle, zenith, slope in pointings:
            raw = (slope - constant) / (1 + ppm / 1e6)
            readings = elements(HorizontalCircle=circle, VerticalCircle=zenith, EDMDistance=raw, Face=f"Face{face}")
            links = {"StationID": f"s{station}", "BackBearingID": f"b{station}", "TargetID": f"t{target}"}
            about = {"Name": target, "Code": CODES.get(target, ""), "Method": "DirectReading", "Deleted": "false"}
            yield record(
                "PointRecord", f"{station}{target}{face}", **about, Circle=readings, **links, ComputedGrid=place(target)
            )
    yield from ["</FieldBook>", "</JOBFile>"]


def levelled(lines, order, seed=5):
    """Each line as its start point, and for each set-up its readings and the level's height of the point ahead.

    A reading is B, F or Z, the point, the value and the length. `order` is BF, BFFB or the like, or with an a in front
    the method that starts every other set-up with the foresight. Each line starts from a made-up height.
    """
    rng = np.random.default_rng(seed)
    for number, points in enumerate(lines):
        setups, start = [], 100.0 if number else points[0][1]
        height = start
        for at, ((back, behind), (fore, ahead)) in enumerate(pairwise(points)):
            sight = min(behind, ahead) + 1.6
            staffs = {"B": (back, behind, 24.0), "F": (fore, ahead, 23.5)}
            sides = order.removeprefix("a").translate(str.maketrans("BF", "FB") if order[0] == "a" and at % 2 else {})
            readings = [
                (side, staffs[side][0], sight - staffs[side][1] + rng.normal(0, 5e-5), staffs[side][2])
                for side in sides
            ]
            mean = {side: np.mean([each[2] for each in readings if each[0] == side]) for side in "BF"}
            aside = [("Z", "KERB", sight - HEIGHTS["KERB"], 9.0, height + mean["B"] - sight + HEIGHTS["KERB"])]
            height += mean["B"] - mean["F"]
            setups.append((readings, fore, height, aside if (number, at) == (0, 0) else []))
        yield points[0][0], start, setups


def gsi_level(lines=LEVELLED, order="BFFB"):
    def length(index, metres):
        return word(str(index)[:2], metres * 1e5, f"{str(index)[2:] or '.'}.08")

    for name, start, setups in levelled(lines, order):
        rows = [
            [word(41, f"?......{1 + (len(order) > 3) + 2 * (order[0] == 'a')}")],
            [word(11, name), length(83, start)],
        ]
        for readings, fore, height, aside in setups:
            for at, (side, point, value, sight) in enumerate(readings):
                second = any(each[0] == side for each in readings[:at])
                rows.append([word(11, point), length(32, sight), length(331 + (side == "F") + 4 * second, value)])
            rows.append([word(11, fore), length(574, 47.5), length(83, height)])
            for _, point, value, sight, own in aside:
                rows += [[word(11, point), length(32, sight), length(333, value)], [word(11, point), length(83, own)]]
        yield from (line(*row).rstrip("\n") for row in rows)


def dini(lines=LEVELLED, order="BF"):
    def point(name, *blocks):
        return "KD1", f"{name:>8}{1:>19}", *(block and (block[0], f"{block[1]:.5f}", "m") for block in blocks)

    records = [("TO", "simulated.dat")]
    for name, start, setups in levelled(lines, order):
        records += [("TO", f"Start-Line{order:>11}{1:>6}"), point(name, None, None, ("Z", start))]
        for readings, fore, height, aside in setups:
            records += [point(to, ("R" + side.lower(), value), ("HD", sight)) for side, to, value, sight in readings]
            records.append(point(fore, None, None, ("Z", height)))
            records += [point(to, ("Rz", value), ("HD", sight), ("Z", own)) for _, to, value, sight, own in aside]
        records.append(("TO", "End-Line"))
    return m5(*records)


def text(rows):
    return "".join(f"{row}\n" for row in rows)


TRAVERSES = {
    "traverse.rw5": text(rw5()),
    "traverse.sdr": text(sdr()),
    "traverse.raw": text(nikon()),
    "traverse.m5": text(m5_station()),
    "traverse.fbk": text(fbk()),
    "traverse.jxl": text(jobxml()),
}
LEVELS = {"levels.gsi": text(gsi_level()), "levels.dat": text(dini())}
SAMPLES = TRAVERSES | LEVELS

if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name, content in SAMPLES.items():
        (FOLDER / name).write_text(content)
