"""The child process: its life, its death, and workers."""

import concurrent.futures
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path
from unittest import mock

import wearbode
from wearbode import _child

from .common import DAMAGE, ROOT, Case, damage, needs


def child_and_damage(r_on):
    found = damage(step=1, set={"switch.r_on": r_on})
    return _child._child.process.pid, found


def blocked_call(action):
    """Run a call that waits on a named pipe with an output file open, and do something to it meanwhile."""
    os.mkfifo("pipe")
    done = threading.Event()

    def act():
        with open("pipe", "w"):  # returns once the child reads it
            action()
            done.wait(60)

    thread = threading.Thread(target=act)
    thread.start()
    try:
        wearbode.simulate("pipe", csv="lives.csv")
    finally:
        done.set()
        thread.join()


class Process(Case):
    def test_one_child_serves_all_calls_and_is_started_again(self):
        first, _ = child_and_damage(0.01)
        with self.refused("r_on"):
            child_and_damage(-1)
        self.assertEqual(child_and_damage(0.01)[0], first)
        for number in (signal.SIGKILL, signal.SIGTERM):
            os.kill(first, number)
            if number == signal.SIGTERM:  # a request that comes before the program sees this signal is interrupted
                os.waitid(os.P_PID, first, os.WEXITED | os.WNOWAIT)
            pid, found = child_and_damage(0.01)
            self.assertNotEqual(pid, first)
            self.assertNear(found, DAMAGE)
            first = pid

    def test_a_child_that_dies_at_work_is_an_error_once(self):
        pid, _ = child_and_damage(0.01)
        with self.assertRaisesRegex(wearbode.WearbodeError, "status -9"):
            blocked_call(lambda: os.kill(pid, signal.SIGKILL))
        self.assertNear(damage(step=1), DAMAGE)

    def test_ctrl_c_stops_the_work_and_leaves_no_file(self):
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        child_and_damage(0.01)
        process = _child._child.process
        with self.assertRaises(KeyboardInterrupt):
            blocked_call(lambda: signal.pthread_kill(threading.main_thread().ident, signal.SIGINT))
        self.assertIn(process.poll(), (0, 141))  # it has ended by itself, perhaps on the closed pipe
        self.assertEqual(os.listdir(), ["pipe"])
        self.assertNear(damage(step=1), DAMAGE)

    def test_a_missing_or_wrong_program_is_named(self):
        wearbode.close()
        for name, words in {"/no/such": "WEARBODE is '/no/such'", "false": "ended with the status 1"}.items():
            with mock.patch.dict(os.environ, WEARBODE=name), self.assertRaisesRegex(wearbode.WearbodeError, words):
                damage(step=1)

    def check_workers(self, run, shared):
        own, _ = child_and_damage(0.01)
        values = [0.005 + k / 1e4 for k in range(40)]
        for r_on, (pid, found) in zip(values, run(values), strict=True):
            self.assertNear(found, DAMAGE * (r_on / 0.01) ** 5)
            self.assertEqual(pid == own, shared)
        self.assertEqual(child_and_damage(0.01)[0], own)

    def test_forked_workers_have_their_own_child(self):
        def run(values):
            with _child._lock:  # as if another thread were in a call at the fork
                pool = multiprocessing.get_context("fork").Pool(2)
            with pool:
                with self.refused("r_on"):
                    pool.apply_async(child_and_damage, [-1]).get(60)
                return pool.map_async(child_and_damage, values, 1).get(60)

        self.check_workers(run, shared=False)

    def test_threads_take_turns(self):
        with concurrent.futures.ThreadPoolExecutor(4) as pool:
            self.check_workers(lambda values: pool.map(child_and_damage, values), shared=True)

    @needs("joblib")
    def test_joblib(self):
        import joblib

        parallel = joblib.Parallel(2, backend="multiprocessing")
        self.check_workers(lambda values: parallel(map(joblib.delayed(child_and_damage), values)), shared=False)

    def test_the_notebooks_helper_keeps_its_names_and_has_the_package(self):
        script = """
from pathlib import Path
from wearbode import EXAMPLES, ROOT, program, run, simulate, write_profile
path = write_profile(Path("load.csv"), 0.5, [0, 100] * 5)
options = {"study": EXAMPLES / "study.toml", "once": True}
assert run("simulate", path, quiet=True, **options)["devices"] == simulate(path, **options)["devices"]
"""
        path = f"{Path(wearbode.program()).parent}{os.pathsep}{os.environ['PATH']}"
        subprocess.run([sys.executable, "-W", "ignore", "-c", script], check=True,
                       env=os.environ | {"PYTHONPATH": str(ROOT / "notebooks"), "PATH": path})
