"""Learns a dispatch rule for the made-up timelink-area with NumPy alone, and tests it on a fresh seed.

The rule scores each lot by a weighted sum of its features. The cross-entropy method looks for the weights: try some,
keep the best few, and draw the next ones around those. The cost to lower is the cycle time plus a price on scrap,
so the rule may give up some cycle time for less scrap. It pays no heed to due dates.
"""

import numpy as np
from numpy.typing import NDArray
from pandas import DataFrame

import fabhorizon

SCENARIO = "timelink-area"
FEATURES = ["wait", "time", "work_left", "link_left", "in_link", "next_queue_work"]
GENERATIONS, POPULATION, KEPT = 8, 16, 4
TEST_SEED = 1000  # the search uses the seeds from 1 to GENERATIONS
SCRAP_COST = 72 * 3600  # a scrapped lot counts as three days of cycle time
HOUR, DAY = 3600, 86400  # the scenario's times are in seconds


def rule(weights: NDArray[np.float64], name: str) -> fabhorizon.Policy:
    scales = np.where(np.array(FEATURES) == "in_link", 1, HOUR)

    def score(lots: fabhorizon.Lots) -> NDArray[np.float64]:
        # Outside a timelink, link_left is infinite.
        return np.minimum(lots.matrix(FEATURES), DAY) / scales @ weights

    return fabhorizon.Policy(score, name=name)


def costs(means: DataFrame) -> NDArray[np.float64]:
    return np.asarray(means["cycle_time"] + SCRAP_COST * means["scrap_rate"])


def learn(generations: int = GENERATIONS, horizon: str = "20d") -> NDArray[np.float64]:
    random = np.random.default_rng(0)
    mean = np.zeros(len(FEATURES))  # all scores equal, which is FIFO
    spread = np.ones(len(FEATURES))
    for generation in range(1, generations + 1):
        tries = random.normal(mean, spread, (POPULATION, len(FEATURES)))
        rules = [rule(weights, f"try-{i}") for i, weights in enumerate(tries)]
        # All tries meet the same failures and arrivals, so one replication tells them apart.
        means = fabhorizon.compare(SCENARIO, rules, 1, seed=generation, horizon=horizon, workers=1, page=False).summary
        best = tries[costs(means).argsort()[:KEPT]]
        mean = best.mean(axis=0)
        spread = best.std(axis=0) + 1 / (4 * generation)  # the extra keeps the search from settling too soon
        print(f"generation {generation}: the median cost is {np.median(costs(means)) / HOUR:.2f} h")
    return mean


def judge(weights: NDArray[np.float64], replications: int = 20) -> fabhorizon.Comparison:
    return fabhorizon.compare(SCENARIO, ["fifo", rule(weights, "learned")], replications, seed=TEST_SEED)


if __name__ == "__main__":
    learned = learn()
    print("score =", " ".join(f"{weight:+.2f} {name}" for weight, name in zip(learned, FEATURES, strict=True)))
    test = judge(learned)
    print(test)
    fifo_cost, learned_cost = costs(test.summary) / HOUR
    print(f"\nOn the fresh seed the cost is {learned_cost:.2f} h, against FIFO's {fifo_cost:.2f} h.")
