"""The manual's examples in other languages than the command line's, as they are printed."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import wearbode

from .common import EXAMPLES, ROOT, Case, needs


def blocks(page, language):
    found = re.findall(f"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.S)
    assert found, f"{page} has no {language}"
    return "\n".join(found)


class Manual(Case):
    def setUp(self):
        super().setUp()
        shutil.copytree(EXAMPLES, "examples")

    def test_the_readme(self):
        names = {"print": lambda *_: None}
        exec(blocks("README.md", "python"), names)
        self.assertGreater(names["r"]["devices"]["switch"]["life_years"], 0)

    @needs("control", "slycot")
    def test_the_controller_gains_life_at_about_the_same_error(self):
        printed = []
        exec(blocks("docs/clients.md", "python"), {"print": lambda *values: printed.append(values)})
        (_, own_life, own_error), (_, life, error) = printed[-2:]
        self.assertGreater(life, 2 * own_life)
        self.assertLess(error, 1.1 * own_error)

    def test_octave(self):
        script = "pkg load control\n" + blocks("docs/clients.md", "matlab") + "assert(r.outer.rms_error > 0)"
        subprocess.run(["octave-cli", "--norc", "--quiet", "--no-history", "--path", ROOT / "matlab", "--eval", script],
                       check=True, capture_output=True)

    def test_the_shards_of_gnu_parallel_add_up(self):
        env = os.environ | {"PATH": f"{Path(wearbode.program()).parent}:{os.environ['PATH']}", "HOME": os.getcwd()}
        for line in blocks("docs/speed.md", "bash").splitlines():
            subprocess.run(["bash", "-c", line], check=True, capture_output=True, env=env)
            command, output = re.fullmatch(r"parallel -k (.*) --shard .* > (.*)", line).groups()
            whole = subprocess.run(["bash", "-c", command + " --jsonl"], check=True, capture_output=True, env=env)
            self.assertGreater(len(whole.stdout.splitlines()), 1)
            self.assertCountEqual(Path(output).read_bytes().splitlines(), whole.stdout.splitlines())
