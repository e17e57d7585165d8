"""Average over forward runs, made one by one or in lanes: whichever costs less at equal error.

Every estimate starts with single runs. They show what a run costs and how many the goal takes. If
lanes promise to be far cheaper they get a trial, which measures their correlation too. Costs are
counted, never timed, so a seed still fixes the result.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._base.types import Floats
from .._sampling.estimate import Estimate
from .._sampling.stopping import Goal, Sample
from .._sampling.tally import BatchTally
from ._lanes import LANES, LaneRuns, lane_costs
from ._single import ATTEMPTS, TIME, WORK, ForwardRuns

_PILOT_RUNS, _LONGEST_PILOT = 32, 2**18
# Below, a run is shorter than a block; above, lanes take too much memory.
LANE_SIZES = range(64, 2**21)

_USUAL_BATCHES = 20  # unless fewer already give twice the runs that a target error takes
_BATCHES = 32  # aimed at, so that the error bar is itself good to an eighth
_TRIAL_SHARE = 0.15  # of the cost of going on with single runs: what a failed trial may lose
_LEAST_BATCH, _MOST_BATCH = 16, 2**15
_BATCH_COST = 30_000  # of the Python around a batch
_LEAST_EFFECTIVE_RUNS = 8  # in the pilot and in each batch, so that a batch's mean is nearly normal
_CLEAR_WIN = 1.5  # a few batches show their correlation only roughly
_MOST_INFLATION = 2  # whoever passes `runs=` expects about the error of that many runs


class _Plan(NamedTuple):
    trial: int  # batches
    least: int
    margin: int  # runs made over runs thought needed: spare lanes cost far less than more batches


_TO_A_COUNT, _TO_AN_ERROR = _Plan(10, _USUAL_BATCHES, 1), _Plan(6, 10, 3)


def average(sample: Sample, job: ForwardRuns, pilot: Floats) -> Estimate[float]:
    """Finish a `sample` whose rows so far are the `pilot`."""
    driver, goal, batch = sample.driver, sample.goal, 0
    plan = _TO_A_COUNT if goal.runs else _TO_AN_ERROR
    has_lanes = job.tables.size in LANE_SIZES and job.tables.weaker_fitness == 1
    if has_lanes and (goal.runs or math.inf) > plan.least * _LEAST_BATCH:
        while not batch and sample.goes_on and sample.done < _LONGEST_PILOT:
            count = _PILOT_RUNS - sample.done if sample.done < _PILOT_RUNS else 8 * sample.done
            rows = sample.extend(job, min(sample.next_round(), count))
            if driver.stopped:
                break
            pilot = np.concatenate([pilot, rows])
            batch = _batch_worth_a_trial(sample, pilot, job.tables.size, plan)
    if batch:
        tally, lanes = BatchTally(sample.tally), _in_lanes(job, batch)
        trial = replace(sample, tally=tally, wanted=goal.runs or sample.done + plan.least * batch)
        rows = trial.extend(lanes, plan.trial * batch, batch)
        if driver.stopped:
            return (trial if len(rows) else sample).finish(lanes, batch)
        # Lanes share their rare events, so they must have met the long runs already.
        if 2 * rows[:, TIME].max() >= tally.longest and _lanes_won(goal, tally, rows, pilot):
            batches = (min(2 * trial.needed, trial.affordable) - sample.done) // batch
            count = int(min(max(batches, plan.least), _USUAL_BATCHES) - plan.trial) * batch
            trial.wanted = goal.runs or trial.done + count
            trial.extend(lanes, count, batch)
            # Larger batches spend less of their time waiting for their slowest runs.
            in_all = min(trial.needed, trial.affordable)
            batch = max(batch, math.ceil(min(in_all / _BATCHES, _MOST_BATCH)))
            return trial.finish(_in_lanes(job, batch), batch)
    return sample.finish(job)


def _in_lanes(job: ForwardRuns, batch: int) -> LaneRuns:
    return LaneRuns(job.tables, job.initial, job.clock, batch)


def _batch_worth_a_trial(sample: Sample, pilot: Floats, size: int, plan: _Plan) -> int:
    """The size of a batch, or 0 if single runs should go on."""
    tally, attempts = sample.tally, pilot[:, ATTEMPTS]
    # The effective sample size: runs of the rarer outcome, or the few that take most of the time.
    effective = min(tally.count, attempts.sum() ** 2 / max(np.sum(attempts**2), 1))
    if tally.kind == "wins":
        effective = min(effective, tally.total, tally.count - tally.total)
    if effective < _LEAST_EFFECTIVE_RUNS:
        return 0
    left = sample.needed - sample.done
    least = max(_LEAST_BATCH, math.ceil(_LEAST_EFFECTIVE_RUNS * sample.done / effective))
    if least > min(left / plan.least, _MOST_BATCH):
        return 0
    batch = max(least, min(LANES, int(plan.margin * left // plan.least)))
    costs = lane_costs(size)
    # Lanes are refilled until the batch runs out, and then wait for the slowest.
    waves, tail = max(batch / LANES, 1), attempts.std() * math.log(min(batch, LANES))
    steps = waves * (2 * attempts.mean() + costs.round_steps) + 2 * tail
    cost = _BATCH_COST + steps * costs.step + batch * costs.start
    cheap = plan.trial * cost <= _TRIAL_SHARE * left * pilot[:, WORK].mean()
    return batch if cheap and sample.work + plan.least * cost <= sample.budget else 0


def _lanes_won(goal: Goal, tally: BatchTally, rows: Floats, pilot: Floats) -> bool:
    if goal.runs and tally.inflation > _MOST_INFLATION:
        return False
    return bool(_CLEAR_WIN * rows[:, WORK].mean() * tally.inflation < pilot[:, WORK].mean())
