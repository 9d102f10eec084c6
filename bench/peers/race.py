"""Times candidates at equal accuracy, and searches for the loosest tolerance that gives it."""
import math
import multiprocessing
import os
import signal
import time
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Callable

from threadpoolctl import threadpool_limits

ACCURACY = 1e-8
DECADES = 13  # how far below its loosest tolerance a candidate is tried
STEPS_PER_DECADE = 4
CONTENDING = 2.5  # a candidate this many times slower than the best may win on another day
LONGEST_FIT = 120  # seconds, in calibration
PATIENCE = 20  # seconds, in a race


@dataclass
class Candidate:
    """prepare() does the untimed work and returns fit(tolerance) -> (seconds, solution)."""

    peer: str
    variant: str
    prepare: Callable
    loosest: float = 1
    threaded: bool = True


@dataclass
class Goal:
    """A solution lands if error_of(solution), its excess over the optimum, is within accuracy."""

    error_of: Callable
    accuracy: float = ACCURACY


@dataclass
class Timing:
    candidate: Candidate
    tolerance: float
    seconds: float
    error: float
    solution: object = None
    unfinished: bool = False  # then `seconds` is when it was stopped


def timed(action):
    """Returns the seconds that action() took, and its result."""
    start = time.perf_counter()
    result = action()
    return time.perf_counter() - start, result


def limited(fit, seconds):
    """Returns `fit` under an alarm, which ends the process unless it is handled."""

    def limited_fit(tolerance):
        signal.setitimer(signal.ITIMER_REAL, seconds)
        result = fit(tolerance)
        signal.setitimer(signal.ITIMER_REAL, 0)
        return result

    return limited_fit


@contextmanager
def alarm_raises():
    def expire(_signal, _frame):
        raise TimeoutError

    previous = signal.signal(signal.SIGALRM, expire)
    try:
        yield
    finally:
        signal.signal(signal.SIGALRM, previous)


def tightened(tolerance, steps):
    return float(f"{tolerance * 10 ** (-steps / STEPS_PER_DECADE):.2g}")


def best_run(candidate, fit, tolerance, goal):
    """Returns the fastest of several runs. One that misses the goal tightens the tolerance."""
    runs, misses = [], 0
    while not enough(runs):
        seconds, solution = fit(tolerance)
        error = goal.error_of(solution)
        if error < -goal.accuracy / 1000:
            raise ArithmeticError(f"{candidate.peer} is {-error:.1e} below the stored optimum")
        if error <= goal.accuracy:
            runs.append(Timing(candidate, tolerance, seconds, error, solution))
        elif misses == 2 * STEPS_PER_DECADE:
            raise ArithmeticError(f"{candidate.peer} stays {error:.1e} above the optimum")
        else:
            tolerance, misses = tightened(tolerance, 1), misses + 1
    return min(runs, key=lambda run: run.seconds)


def enough(runs):
    """Says whether a candidate is warm and well sampled: the quicker it is, the more runs."""
    spent = sum(run.seconds for run in runs)
    rules = (30, 0), (5, 0.3), (2, 1), (1, 2)
    return any(len(runs) >= count and spent > seconds for count, seconds in rules)


def patient_run(candidate, fit, tolerance, goal):
    try:
        with alarm_raises():
            return best_run(candidate, limited(fit, PATIENCE), tolerance, goal)
    except TimeoutError:
        return Timing(candidate, tolerance, float(PATIENCE), None, unfinished=True)


def fastest(entries, goal, threads):
    """Returns the best Timing of (candidate, tolerance) pairs on at most 1, 2, ... `threads`."""
    timings = []
    for candidate, tolerance in entries:
        fit = candidate.prepare()
        for count in range(1, 1 + (threads if candidate.threaded else 1)):
            with threadpool_limits(count):
                timings.append((count, patient_run(candidate, fit, tolerance, goal)))
    timings.sort(key=lambda pair: pair[1].seconds)
    return [next(best for count, best in timings if count <= most + 1) for most in range(threads)]


def loosest_tolerance(candidate, fit, goal):
    """Returns the first tolerance that reaches the goal, by decades and then finer, or None."""

    def lands(steps):
        return goal.error_of(fit(tightened(candidate.loosest, steps))[1]) <= goal.accuracy

    def first_landing(steps):
        return next(filter(lands, steps), None)

    coarse = first_landing(range(0, DECADES * STEPS_PER_DECADE, STEPS_PER_DECADE))
    if coarse is None:
        return None
    fine = first_landing(range(coarse - STEPS_PER_DECADE + 1, coarse))
    return tightened(candidate.loosest, coarse if fine is None else fine)


def try_out(candidate, goal, limit):
    """Returns the candidate's Timing, or None if it never lands or a fit outlasts `limit`.

    Native code cannot be interrupted, so the trial is a process that its own alarm ends.
    """
    results = multiprocessing.SimpleQueue()

    def trial():
        os.setpgid(0, 0)
        fit = candidate.prepare()
        tolerance = loosest_tolerance(candidate, limited(fit, limit), goal)
        if tolerance is not None:
            best = best_run(candidate, fit, tolerance, goal)
            results.put((best.tolerance, best.seconds, best.error))

    process = multiprocessing.get_context("fork").Process(target=trial)
    process.start()
    os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
    os.killpg(process.pid, signal.SIGKILL)  # R may still be in the middle of a fit
    process.join()
    if process.exitcode not in (0, -signal.SIGALRM):
        raise ChildProcessError(f"{candidate.peer} ({candidate.variant}) failed")
    return None if results.empty() else Timing(candidate, *results.get())


def calibrate(candidates, goal, report):
    """Returns the Timings of the contenders, fastest first. Likely winners should come first."""
    timings, best = [], math.inf
    for candidate in candidates:
        # The allowance is for a first, cold call and for passing results back.
        timing = try_out(candidate, goal, min(LONGEST_FIT, 1.2 * CONTENDING * best + 0.3))
        report(candidate, timing)
        if timing:
            timings.append(timing)
            best = min(best, timing.seconds)
    contenders = [timing for timing in timings if timing.seconds <= CONTENDING * best]
    return sorted(contenders, key=lambda timing: timing.seconds)
