from datetime import date

import edfio
import numpy as np
import pytest

from analysis.messages import wording_of
from analysis.signals.cleaning import clean
from analysis.trips import Quality
from ingest.formats.core.contents import File
from ingest.formats.core.description import read_descriptions
from ingest.formats.core.faults import BadFile
from ingest.formats.core.file_warnings import FileWarning
from ingest.formats.study_tables.participant_list import read_participants
from tests.support.exports import biopac, e4_stream, imotions_current, opensignals_counts
from tests.support.files import START, eda_recording, read, zipped

NOISE = np.random.default_rng(0).normal(size=2400)


def table(values, rate_hz=8):
    return "time,eda\n" + "".join(f"{START + at / rate_hz},{value:.6f}\n" for at, value in enumerate(values))


def kinds(contents):
    return [wording_of(warning) for warning in contents.warnings]


@pytest.mark.parametrize(
    "text",
    [
        table(0.030318 + 2e-6 * NOISE, 15),
        table(0.2128 + 1e-5 * NOISE),
        table(50 + 1e-3 * NOISE),
        opensignals_counts(1023 - (NOISE > 0), np.arange(2400) % 16),
    ],
    ids=["EmotiBit's floor", "a higher floor", "a ceiling", "the highest count"],
)
def test_a_sensor_at_its_limit_is_never_calm(text):
    contents = read(text)
    assert FileWarning.AT_SENSOR_LIMIT in kinds(contents)
    quality = clean(contents.recordings).quality
    assert Quality.OK not in quality
    assert np.mean(quality == Quality.FLAT) > 0.9


def test_only_the_time_at_the_limit_is_lost_and_dry_skin_is_no_limit():
    live = eda_recording(300, rate_hz=8, level=0.5).eda.values
    quality = clean(read(table(np.r_[live, 0.0303 + 2e-6 * NOISE])).recordings).quality
    assert (quality[70:270] == Quality.OK).all()
    assert Quality.OK not in quality[300:]
    assert read(table(0.033 + 0.00128 * (NOISE > 1))).warnings == ()


@pytest.mark.parametrize(
    ("text", "options", "rate_hz"),
    [
        (biopac(), {"eeg_start": START}, 20),
        (biopac(time=False, delimiter=","), {"eeg_start": START}, 20),
        (biopac("Recording on: 2024-04-23 12:15:00.000\n"), {"timezone": "Europe/Zurich"}, 20),
        (biopac().replace("\n", " \n"), {"eeg_start": START}, 20),
        (e4_stream(), {}, 4),
        (e4_stream().replace(".", ","), {}, 4),
        (imotions_current(), {}, 8),
        (imotions_current().replace(",", ";").replace("GSR Conductance", "Other"), {}, 8),
        (
            "Name\tTimestamp\tUTCTimestamp\tGSR CAL (µSiemens) (Shimmer)\n"
            + "".join(f"R7\t{125 * at}\t20240423_1015{125 * at:05}\t{3 + at / 1000}\n" for at in range(480)),
            {},
            8,
        ),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_minute_of_each_device(text, options, rate_hz):
    (recording,) = read(text, **options).recordings
    assert (recording.start, recording.eda.rate_hz, recording.end) == pytest.approx(
        (START, rate_hz, START + 60), abs=1e-3
    )
    assert recording.eda.values == pytest.approx(3 + np.arange(60 * rate_hz) / 1000, abs=1e-3)


def test_what_else_those_devices_tell():
    (streamed,) = read(e4_stream()).recordings
    assert (streamed.acceleration.values[0].tolist(), streamed.tags) == ([0, -1, 0], (START + 1.5,))
    assert read(imotions_current()).people == ("R07",)
    with pytest.raises(BadFile, match="say when it began"):
        read(biopac())


@pytest.mark.parametrize(("bits", "modulus", "lost"), [((16,), 2**32, 600), ((4, 10), 16, 7)])
def test_samples_that_opensignals_lost_stay_a_gap(bits, modulus, lost):
    counter = np.delete(np.arange(3000), slice(1000, 1000 + lost))
    (recording,) = read(opensignals_counts(200 + counter % 50, counter % modulus, bits=bits)).recordings
    assert recording.end == START + 300
    assert np.flatnonzero(np.isnan(recording.eda.values)).tolist() == list(range(1000, 1000 + lost))


def test_a_raw_channel_is_named_as_eda_by_a_description():
    text = opensignals_counts([128, 256] * 300, np.arange(600) % 16, "RAW")
    with pytest.raises(BadFile, match=r"A3: RAW.*--columns"):
        read(text)
    (recording,) = read(text, descriptions=read_descriptions("", '{"columns": {"A3": "eda"}}')).recordings
    assert recording.eda.values[:2].tolist() == [3.125, 6.25]


@pytest.mark.parametrize(
    "titles",
    ["S1_Timestamp_Unix_CAL,S1_GSR_Skin_Conductance_CAL,S2_GSR_Skin_Conductance_CAL", "time,eda,EDA 2"],
)
def test_a_second_sensor_is_not_dropped_in_silence(titles):
    (warning,) = read(titles + "".join(f"\n{START + at},{3 + at / 99},9" for at in range(60))).warnings
    assert (wording_of(warning), warning.values["others"]) == (FileWarning.SECOND_SENSOR, titles.split(",")[2:])


def test_one_person_with_two_bands_gets_one_of_them():
    rows = (
        f"P1,{'left' if at % 3 else 'right'},{START + at / 6},{3 + at / 1e4 if at % 3 else 9}\n" for at in range(360)
    )
    contents = read("participant,device,time,eda\n" + "".join(rows))
    assert (contents.recordings[0].eda.values.max() < 4, kinds(contents)) == (True, [FileWarning.OTHER_DEVICE])


def test_a_total_is_nobody():
    rows = "".join(f"P01,{START + at},{3 + at / 99}\n" for at in range(60))
    assert read(f"participant,time,eda\n{rows}Total,,198\n").people == ("P01",)


@pytest.mark.parametrize("second", [("01:55", 20), ("02:05", 70)])
def test_each_person_passes_the_night_on_which_the_clocks_go_back(second):
    random = np.random.default_rng(0)

    def rows(code, clock, minutes):
        first = 3600 * int(clock[:2]) + 60 * int(clock[3:])
        local = (at - 3600 * (at >= 10_800) for at in range(first, first + 60 * minutes, 2))
        return "".join(
            f"{code},2024-10-27 {at // 3600:02}:{at // 60 % 60:02}:{at % 60:02},{3 + random.random()}\n" for at in local
        )

    text = "participant,time,eda\n" + rows("P01", "01:55", 20) + rows("P02", *second)
    midnight, recordings = 1_729_987_200, read(text, timezone="Europe/Zurich").recordings
    expected = [(-5, 15), (-5, 15) if second[1] == 20 else (5, 75)]
    assert [((each.start - midnight) / 60, (each.end - midnight) / 60) for each in recordings] == expected


def test_a_spreadsheets_day_number_is_a_date_of_consent():
    assert read_participants(File("", b"code,consent\nP01,45385\n"))[0][0].consented == date(2024, 4, 3)


def test_an_emotibit_folder_gives_one_line_for_all_that_is_not_used():
    def stream(tag):
        rows = "".join(f"{START + at / 15},{at},{tag},{1 + at / 900}\n" for at in range(900))
        return f"LocalTimestamp,EmotiBitTimestamp,TypeTag,{tag}\n{rows}"

    files = {f"walk_{tag}.csv": stream(tag) for tag in ("EA", "EL", "GX", "GY", "MX", "PI", "B%", "TH")}
    files |= {
        "walk.csv": "45000,1,3,EA,1,100,1.0,1.0,1.0\n" * 9,
        "walk_info.json": "[{}]",
        "walk_timesyncs.csv": "RD,AK\n",
    }
    (warning,) = read(zipped(files)).warnings
    assert len(warning.values["members"]) == 10


def test_an_ecg_is_no_eeg():
    data = edfio.Edf([edfio.EdfSignal(NOISE, 240, label="ECG II", physical_dimension="mV")]).to_bytes()
    with pytest.raises(BadFile, match="neither EDA nor EEG, only ECG II"):
        read(data, eeg_start=START)
