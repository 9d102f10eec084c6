"""Times candidates at equal accuracy, and searches for the loosest tolerance that gives it."""
import math
import multiprocessing
import os
import signal
import time
from dataclasses import dataclass
from typing import Callable

from threadpoolctl import threadpool_limits

ACCURACY = 1e-8
DECADES = 13  # how far below its loosest tolerance a candidate is tried
STEPS_PER_DECADE = 4
CONTENDING = 2.5  # a candidate this many times slower than the best may win on another day
LONGEST_FIT = 60


@dataclass
class Candidate:
    """prepare() does the untimed work and returns fit(tolerance) -> (seconds, solution)."""

    peer: str
    variant: str
    prepare: Callable
    loosest: float = 1
    threaded: bool = True


@dataclass
class Timing:
    candidate: Candidate
    tolerance: float
    seconds: float
    error: float
    solution: object = None


def timed(action):
    """Returns the seconds that action() took, and its result."""
    start = time.perf_counter()
    result = action()
    return time.perf_counter() - start, result


def tightened(tolerance, steps):
    return float(f"{tolerance * 10 ** (-steps / STEPS_PER_DECADE):.2g}")


def best_run(candidate, fit, tolerance, error_of):
    """Returns the fastest of several runs. One that misses ACCURACY tightens the tolerance."""
    runs, misses = [], 0
    while not enough(runs):
        seconds, solution = fit(tolerance)
        error = error_of(solution)
        if error < -ACCURACY / 1000:
            raise ArithmeticError(f"{candidate.peer} is {-error:.1e} below the stored optimum")
        if error <= ACCURACY:
            runs.append(Timing(candidate, tolerance, seconds, error, solution))
        elif misses == 2 * STEPS_PER_DECADE:
            raise ArithmeticError(f"{candidate.peer} stays {error:.1e} above the optimum")
        else:
            tolerance, misses = tightened(tolerance, 1), misses + 1
    return min(runs, key=lambda run: run.seconds)


def enough(runs):
    """Says whether a candidate is warm and well sampled: the quicker it is, the more runs."""
    spent = sum(run.seconds for run in runs)
    return len(runs) >= 30 or (len(runs) >= 5 and spent > 0.3) or (len(runs) >= 2 and spent > 1)


def fastest(entries, error_of, threads):
    """Returns the best Timing of (candidate, tolerance) pairs. Each may decline the threads."""
    timings = []
    for candidate, tolerance in entries:
        fit = candidate.prepare()
        for count in sorted({1, threads if candidate.threaded else 1}):
            with threadpool_limits(count):
                timings.append(best_run(candidate, fit, tolerance, error_of))
    return min(timings, key=lambda timing: timing.seconds)


def loosest_tolerance(candidate, fit, error_of):
    """Returns the first tolerance that reaches ACCURACY, by decades and then finer, or None."""

    def first_landing(steps):
        lands = (k for k in steps if error_of(fit(tightened(candidate.loosest, k))[1]) <= ACCURACY)
        return next(lands, None)

    coarse = first_landing(range(0, DECADES * STEPS_PER_DECADE, STEPS_PER_DECADE))
    if coarse is None:
        return None
    fine = first_landing(range(coarse - STEPS_PER_DECADE + 1, coarse))
    return tightened(candidate.loosest, coarse if fine is None else fine)


def try_out(candidate, error_of, limit):
    """Returns the candidate's Timing, or None if it never lands or a fit outlasts `limit`.

    Native code cannot be interrupted, so the trial is a process that its own alarm ends.
    """
    results = multiprocessing.SimpleQueue()

    def trial():
        os.setpgid(0, 0)
        fit = candidate.prepare()

        def limited_fit(tolerance):
            signal.setitimer(signal.ITIMER_REAL, limit)
            result = fit(tolerance)
            signal.setitimer(signal.ITIMER_REAL, 0)
            return result

        tolerance = loosest_tolerance(candidate, limited_fit, error_of)
        if tolerance is not None:
            best = best_run(candidate, fit, tolerance, error_of)
            results.put((best.tolerance, best.seconds, best.error))

    process = multiprocessing.get_context("fork").Process(target=trial)
    process.start()
    os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
    os.killpg(process.pid, signal.SIGKILL)  # R may still be in the middle of a fit
    process.join()
    if process.exitcode not in (0, -signal.SIGALRM):
        raise ChildProcessError(f"{candidate.peer} ({candidate.variant}) failed")
    return None if results.empty() else Timing(candidate, *results.get())


def calibrate(candidates, error_of, report):
    """Returns the Timings of the contenders, fastest first. Likely winners should come first."""
    timings, best = [], math.inf
    for candidate in candidates:
        # The allowance is for a first, cold call and for passing results back.
        timing = try_out(candidate, error_of, min(LONGEST_FIT, 1.2 * CONTENDING * best + 0.3))
        report(candidate, timing)
        if timing:
            timings.append(timing)
            best = min(best, timing.seconds)
    contenders = [timing for timing in timings if timing.seconds <= CONTENDING * best]
    return sorted(contenders, key=lambda timing: timing.seconds)
