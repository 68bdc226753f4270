"""One made-up recording and one track, as further bands and phone apps export them."""

import io
import json
import tempfile
from datetime import UTC, datetime
from pathlib import Path

import edfio
import geopandas
import numpy as np

from tests.support.devices import FIXES, LAT, LON
from tests.support.files import START, zipped

SKIN = (2 + np.sin(np.arange(40) / 5) / 10).round(4)
TIMES = START + np.arange(40) / 4


def rows(header, row, ending="\n"):
    """`row` is a function of a sample's Unix time and its µS."""
    return header + "\n" + "".join(row(time, skin) + ending for time, skin in zip(TIMES, SKIN, strict=True))


def clock(unix_s, form):
    return datetime.fromtimestamp(unix_s, UTC).strftime(form)


def opensignals(skin, rate_hz=4):
    device = {"date": "2024-4-23", "time": "10:15:0.0", "sampling rate": rate_hz, "sensor": ["EDA"], "resolution": [16]}
    header = json.dumps({"00:07": device | {"column": ["nSeq", "DI", "CH1"]}})
    counts = "".join(f"{number}\t0\t{round(value / 25 * 2**16)}\n" for number, value in enumerate(skin))
    return f"# OpenSignals Text File Format\n# {header}\n# EndOfHeader\n{counts}"


def _edf():
    buffer, signal = io.BytesIO(), edfio.EdfSignal(1000 * SKIN, 4, label="GSR", physical_dimension="nS")
    began = datetime.fromtimestamp(START, UTC)
    edfio.Edf([signal], recording=edfio.Recording(startdate=began.date()), starttime=began.time()).write(buffer)
    return buffer.getvalue()


def _points(name):
    frame = geopandas.GeoDataFrame({"time": [fix[0] for fix in FIXES]}, geometry=geopandas.points_from_xy(LON, LAT))
    with tempfile.TemporaryDirectory() as folder:
        frame.set_crs(4326).to_crs(32630).to_file(Path(folder) / name)
        files = {path.name: path.read_bytes() for path in Path(folder).iterdir()}
    return files[name] if len(files) == 1 else zipped(files)


_EMOTIBIT = "LocalTimestamp,EmotiBitTimestamp,PacketNumber,DataLength,TypeTag,ProtocolVersion,DataReliability,"
BANDS = {
    "shimmer": rows(
        '"sep=\t"\nS_1B_Timestamp_Unix_CAL\tS_1B_GSR_Skin_Resistance_CAL\tS_1B_GSR_Range_CAL\t\nms\tkOhms\tno_units\t',
        lambda time, skin: f"{time * 1000:.12E}\t{1000 / skin:.3f}\t1\t",
    ),
    "emotibit": zipped(
        {
            "walk_EA.csv": rows(_EMOTIBIT + "EA", lambda time, skin: f"{time},5,1,1,EA,1,100,{skin}"),
            "walk_T1.csv": rows(_EMOTIBIT + "T1", lambda time, skin: f"{time},5,1,1,T1,1,100,32.5"),
        }
    ),
    "imotions": rows(
        "#Study name : Walks\n#TestRunDate : 20240423 12:15:00.000 (+02:00)\n"
        "StudyName\tName\tTimestamp\tGSR CAL (kOhms) (Shimmer Sensor)\tGSR CAL (µSiemens) (Shimmer Sensor)",
        lambda time, skin: f"Walks\tP01\t{clock(time + 7200, '%Y%m%d_%H%M%S%f')[:-3]}\t{1000 / skin:.2f}\t{skin}",
    ),
    "nuanic": rows(
        "address,time_unix,time,dne,srl,srrn,eda",
        lambda time, skin: rf"R1,{time},{clock(time, '%F %T.%f+00')},\N,\N,\N,{1e6 / skin:.0f}",
    ),
    "empatica-csv": zipped(
        {
            "eda.csv": rows("unix_timestamp,eda", lambda time, skin: f"{time * 1e6:.0f},{skin}"),
            "temperature.csv": rows("unix_timestamp,temperature", lambda time, skin: f"{time * 1e6:.0f},32.5"),
            "accelerometer.csv": rows("unix_timestamp,x,y,z", lambda time, skin: f"{time * 1e6:.0f},0,0,1"),
            "gyroscope.csv": rows("unix_timestamp,x,y,z", lambda time, skin: f"{time * 1e6:.0f},50,0,0"),
            "tags.csv": f"tags_timestamp\n{(START + 5) * 10**6}\n",
        }
    ),
    "opensignals": opensignals(SKIN),
    "edf-eda": _edf(),
}
_OWN = [{"_type": "location", "tst": START + s, "lat": LAT[s], "lon": LON[s], "acc": 5} for s in range(3)]
_E7 = [{"timestamp": time, "latitudeE7": round(lat * 1e7), "longitudeE7": round(lon * 1e7)} for time, lat, lon in FIXES]
PHONES = {
    "phyphox": zipped(
        {
            "Location.csv": '"Time (s)","Latitude (°)","Longitude (°)"\n'
            + "".join(f"{at:E},{LAT[s]},{LON[s]}\n" for s, at in enumerate([0, 1, 1.5])),
            "meta/time.csv": '"event","experiment time","system time","system time text"\n'
            f'"START",0.0,{START}.0,""\n"PAUSE",1.5,{START + 1}.5,""\n"START",1.5,{START + 2}.0,""\n',
        }
    ),
    "owntracks": json.dumps({"count": 3, "data": _OWN}),
    "owntracks recorder": "".join(f"2024-04-23T10:15:00Z\t*   \t{json.dumps(fix)}\n" for fix in _OWN),
    "google-timeline takeout": json.dumps({"locations": _E7}),
    "google-timeline android": json.dumps(
        {"semanticSegments": [{"timelinePath": [{"point": f"{lat}°, {lon}°", "time": at} for at, lat, lon in FIXES]}]}
    ),
    "point-layer geopackage": _points("walk.gpkg"),
    "point-layer shapefile": _points("walk.shp"),
}


def biopac(header="", time=True, delimiter="\t"):
    """A minute at 20 Hz, rising from 3 µS."""
    top = f"walk.acq\n{header}50 msec/sample\n2 channels\nPPG - PPG100C\nVolts\nEDA - GSR100C\nmicrosiemens\n"
    rows = [["min", "CH1", "CH2"], ["", "1200", "1200"]]
    rows += [[f"{at / 1200:.4f}", "0.1", f"{3 + at / 1000:.3f}"] for at in range(1200)]
    return top + "".join(delimiter.join([*row[not time :], "\n"]) for row in rows)


def e4_stream(seconds=60):
    lines = ["R device_subscribe gsr OK"]
    for at in range(4 * seconds):
        time = f"{START + at / 4:.3f}"
        lines += [f"E4_Gsr {time} {3 + at / 1000:.3f}", f"E4_Acc {time} 0 -64 0", f"E4_Temperature {time} 32.5"]
    return "\r\n".join([*lines, f"E4_Tag {START + 1}.5", ""])


def imotions_current(seconds=60):
    top = [
        "#INFO,,,,",
        "#Respondent Name,R07,,,",
        f"#Recording time,Date: 2024-04-23,Time: 12:15:00.000 +02:00,Unix time: {START},",
        *["#Sensor info" + ",described at length" * 40] * 45,
        "#Unit,Millisecond,,KiloOhm,MicroSiemens",
        "#DATA,,,,",
        "Row,Timestamp,EventSource,GSR Resistance CAL,GSR Conductance CAL",
    ]
    rows = [f"{at},{125 * at},1,{1e6 / (3000 + at):.3f},{3 + at / 1000:.3f}" for at in range(8 * seconds)]
    return "\n".join([*top, *rows, ""])


def opensignals_counts(counts, counter, sensor="EDA", bits=(4, 10)):
    device = {"sensor": [sensor], "column": ["nSeq", "A3"], "resolution": list(bits), "sampling rate": 10}
    header = json.dumps({"00:01": device | {"date": "2024-4-23", "time": "10:15:0.0"}})
    rows = "".join(f"{number}\t{count}\t\n" for number, count in zip(counter, counts, strict=True))
    return f"# OpenSignals Text File Format\n# {header}\n# EndOfHeader\n{rows}"
