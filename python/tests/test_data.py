"""Profiles, studies, options and results."""

import json
import re
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import wearbode

from .common import DAMAGE, EXAMPLES, RESISTOR, SQUARE, Case, damage


class Profiles(Case):
    def test_every_form_gives_the_closed_form(self):
        i, t = np.array(SQUARE, dtype=float), 0.5 * np.arange(20)
        dates = pd.date_range("2026-03-29 01:59:55", periods=20, freq="500ms", tz="CET")  # the clocks change
        stepped = [SQUARE, tuple(SQUARE), iter(SQUARE), i.astype(">i2"), np.repeat(i, 2)[::2], i[:, None], pd.Series(i),
                   pd.Series(SQUARE, dtype="Int64", index=range(5, 45, 2)), pd.DataFrame({"i": i, "note": "text"})]
        timed = [(t, i), np.c_[t, i], np.c_[t, i].T, {"time_ms": 1e3 * t, "i (mA)": 1e3 * i, "author": "x"},
                 np.rec.fromarrays([t, i], names="time_s,current_a"), pd.Series(i, t), pd.Series(i, dates),
                 pd.Series(i, pd.to_timedelta(t, "s")), pd.DataFrame({"i": i, "when": dates}),
                 (pd.Series(1e3 * t, name="time_ms"), pd.Series(i / 1e3, name="i_kA")), {"when": dates, "i": i},
                 {"when": list(dates.to_pydatetime()), "i": i}, pd.DataFrame({"time_s": t, "i": i}, index=7 * t),
                 pd.DataFrame({"current_a": i, "u_v": np.nan}, index=pd.Index(500 * np.arange(20), name="time_ms"))]
        for k, profile in enumerate(stepped + timed):
            with self.subTest(k):
                r = wearbode.simulate(profile, study=RESISTOR, step=0.5 if k < len(stepped) else None)
                self.assertNear(r["devices"]["switch"]["damage"], DAMAGE)
                self.assertNear(r["duration_s"], 10)

    def test_a_missing_value_is_refused_with_its_index(self):
        holed = np.where(np.arange(20) == 7, np.nan, SQUARE)
        for profile in (holed, list(holed), [*SQUARE[:7], None], [*SQUARE[:7], "x"], pd.Series(holed).astype("Int64"),
                        np.ma.masked_array(SQUARE, np.isnan(holed)), np.nan_to_num(holed, nan=np.inf)):
            with self.refused("index 7: "):
                damage(profile, step=1)
        self.assertNear(damage(holed, step=1, skip_bad=True), 0.9 * DAMAGE)

    def test_what_is_no_profile_is_refused(self):
        for words, profile in {"real numbers": np.array([1j, 2]), "shape": np.ones((2, 2, 2)), "no profile": 5.0,
                               "empty": [], "rows or several": [[0, 1], [1, 2], [2, 3]], "no numbers": {"a": ["x"]},
                               "holds dicts": {"i": {0: 5, 1: 9}}, "one length": {"time_s": [0, 1], "i": [1, 2, 3]},
                               "holds text such as '0,5'": {"current_a": ["0,5", "9,5"], "speed": [1, 2]},
                               "standard input": "-"}.items():
            with self.subTest(words), self.refused(words):
                damage(profile, step=1)

    def test_a_list_is_a_fleet_that_goes_on(self):
        with self.assertWarnsRegex(wearbode.WearbodeWarning, "missing.csv"):
            rows = wearbode.simulate([np.array(SQUARE), "missing.csv"], study=RESISTOR, step=1)["profiles"]
        self.assertNear(rows[0]["devices"]["switch"]["damage"], DAMAGE)
        self.assertIn("error", rows[1])
        self.assertEqual(len(wearbode.simulate([np.array(SQUARE)], step=1)["profiles"]), 1)


class Commands(Case):
    def test_each_command_has_a_function_that_gives_its_json(self):
        def frame(name):
            return pd.read_csv(EXAMPLES / name, comment="#", float_precision="round_trip")

        def numbers(value):
            items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else None
            return [value] * isinstance(value, (int, float)) if items is None else sum(map(numbers, items), [])

        study = {"study": EXAMPLES / "study.toml"}
        calls = {
            "simulate": ("drive.csv", study), "validate": ("drive.csv", study), "damage": ("drive.csv", study),
            "life": ("drive.csv", {"samples": 1000}), "sweep": ("drive.csv", {"vary": "peak=100..200/3"}),
            "weight": ("drive.csv", {"order": 2}), "design": ("drive.csv", {"structure": "frequency"}),
            "psd": ("drive.csv", {}), "rainflow": ("drive.csv", {"unit": "C"}), "inspect": ("drive.csv", {}),
            "calibrate": ("power-cycling.csv", {}), "rul": ("wear-log.csv", {"threshold": "+20%"}),
        }
        overview = subprocess.run([wearbode.program(), "help"], capture_output=True, text=True).stdout
        self.assertEqual(set(re.findall(r"^  (\w+)  ", overview, re.M)), {*calls, "init", "serve"})
        for command, (name, options) in calls.items():
            with self.subTest(command):
                line = [wearbode.program(), command, EXAMPLES / name, *(f"--{k}={v}" for k, v in options.items())]
                want = json.loads(subprocess.run([*line, "--json"], capture_output=True, check=True).stdout)
                function = getattr(wearbode, command)
                self.assertEqual(numbers(function(EXAMPLES / name, **options)), numbers(want))
                np.testing.assert_allclose(numbers(function(frame(name), **options)), numbers(want), rtol=1e-6)
        self.assertTrue(Path(wearbode.init("study.toml")["file"]).is_file())

    def test_a_table_may_hold_words(self):
        tests = pd.read_csv(EXAMPLES / "power-cycling.csv", comment="#")
        worded = tests.assign(failed=tests["failed"].isin([1, "yes"]).map({True: "yes", False: "no"}))
        worded = worded.rename(columns={"cycles": 'N, "f"'})
        got, want = wearbode.calibrate(worded, columns={"cycles": 'N, "f"'}), wearbode.calibrate(tests)
        self.assertEqual(got["constants"], want["constants"])

    def test_a_psd_may_be_two_arrays(self):
        r = wearbode.damage(psd=(np.array([0.1, 0.3]), np.array([500, 500])), of="temperature", mean=80)
        self.assertNear(r["variance"], 100)
        series = pd.Series([500, 500], [0.1, 0.3], name="psd")
        self.assertNear(wearbode.damage(psd=series, of="temperature", mean=80)["variance"], 100)

    def test_durations_in_a_wear_log_are_in_seconds(self):
        log = pd.Series(0.01 + 1e-5 * np.arange(60), pd.to_timedelta(np.arange(60), "h"), name="r_on")
        r = wearbode.rul(log, threshold="+20%")
        self.assertEqual((r["time_unit"], r["now"]), ("s", 59 * 3600))

    def test_options_and_keys(self):
        halved = {"switch.foster.r": np.array([0.25])}
        self.assertNear(damage(step=np.float32(1), once=np.False_, set=halved), DAMAGE / 32)
        self.assertNear(damage(step=1, set={"converter.parallel": np.float64(2)}), DAMAGE / 4**5)
        self.assertNear(damage(step=1, set=["switch.r_on=0.02"]), DAMAGE * 32)
        vary = {"switch.r_on": ["-50%", "0%"], "peak": range(100, 101)}
        self.assertNear(wearbode.sweep(SQUARE, step=1, study=RESISTOR, vary=vary)["rows"][0]["life_gain"], 32)
        for words, options in {'mean "f_sw"': {"set": {"converter.fsw": 1}}, 'mean "once"': {"onse": True},
                               "plain number": {"segment": np.timedelta64(10**8, "ns")}, "sections": {"study": []},
                               "finite": {"set": {"cooling.ambient": np.nan}}, "`peak` is 0": {"peak": 0},
                               r"^<study>: \[law\]": {"study": RESISTOR | {"law": {"name": "x"}}}}.items():
            with self.subTest(words), self.refused(words):
                damage(step=1, **options)

    def test_warnings_are_warnings_of_the_caller(self):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            r = wearbode.simulate([0, 200], step=1, study=RESISTOR | {"cooling": {"ambient": 0, "positions": 1}},
                                  set={"cooling": {"ambient": 40}})
        self.assertEqual([str(w.message) for w in caught], r["warnings"])
        self.assertRegex(" ".join(r["warnings"]), "loses the study's positions.*Tj reaches 240")
        self.assertEqual({(w.category, w.filename) for w in caught}, {(wearbode.WearbodeWarning, __file__)})

    def test_text_stays_text(self):
        text = '--x "a" \\n\n[law]\x7f $(touch b) Δ😀'
        r = wearbode.simulate({text: SQUARE}, step=1, column=text, save_tj=text + ".csv", set={"switch.name": text},
                              study=RESISTOR | {"switch": RESISTOR["switch"] | {"name": text}})
        self.assertEqual((r["column"], [path.name for path in Path().iterdir()]), (text, [text + ".csv"]))
        self.assertEqual(wearbode.inspect(text + ".csv", column="current_a")["file"], text + ".csv")
