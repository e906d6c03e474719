"""Solve scheduling problems with CP-SAT, for "fabbench cpsat".

Each line of standard input is one problem as JSON, with whole numbers for times,
and gets one line of answer. Shops go through PyJobShop. It cannot price the time in
timelinks, nor say that one robot may not swap two lots in a bath, so those two
models are written for CP-SAT directly. Building a model does not count towards the limit.
"""

import itertools
import json
import sys

import pyjobshop
import pyjobshop.solvers.ortools.CPModel
from ortools.sat.python import cp_model

WEIGHT_SCALE = 1_000_000  # CP-SAT wants whole coefficients
WEIGHT_SUM = 500_000  # PyJobShop's times range up to 2**42, so much more would overflow the objective


class TimedSolver(cp_model.CpSolver):
    """A solver that notes when it found its last solution."""

    found_after = 0.0

    class Stopwatch(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            TimedSolver.found_after = self.wall_time

    def solve(self, model):
        status = super().solve(model, self.Stopwatch())
        # Every instance has a schedule, so these are faults of the model, which must not count as losses.
        if status in (cp_model.MODEL_INVALID, cp_model.INFEASIBLE):
            sys.exit(f"CP-SAT says {self.status_name(status)}: {model.validate()[:200]}")
        return status


# PyJobShop takes no callback, so it is handed this solver in place of the plain one.
sys.modules["pyjobshop.solvers.ortools.CPModel"].CpSolver = TimedSolver


def shop_by_pyjobshop(problem):
    model, horizon = pyjobshop.Model(), problem["horizon"]
    machines = [model.add_machine() for _ in range(problem["tools"])]
    summed = sum(lot["weight"] for lot in problem["lots"])
    for lot in problem["lots"]:
        weight = round(WEIGHT_SUM * lot["weight"] / summed) if summed else 1
        job = model.add_job(weight=weight, release_date=lot["ready"], deadline=horizon, due_date=lot["peak_from"])
        start_by = [horizon for _ in lot["steps"]]
        for deadline in lot["deadlines"]:
            start_by[deadline["to"]] = min(start_by[deadline["to"]], deadline["start_by"])
        tasks = [model.add_task(job, latest_start=latest, latest_end=horizon) for latest in start_by]
        for task, choices in zip(tasks, lot["steps"], strict=True):
            for choice in choices:
                model.add_mode(task, machines[choice["tool"]], choice["time"])
        for before, after in itertools.pairwise(tasks):
            model.add_end_before_start(before, after, problem["transport"])
        for link in lot["links"]:
            model.add_start_before_end(tasks[link["to"]], tasks[link["from"]], -link["limit"])
    if summed:
        model.set_objective(weight_total_flow_time=1)
    elif any(lot["peak_from"] for lot in problem["lots"]):
        model.set_objective(weight_max_tardiness=1)
    else:
        model.set_objective(weight_makespan=1)
    result = model.solve(
        time_limit=problem["seconds"], num_workers=problem["workers"], display=False, random_seed=problem["seed"]
    )
    if result.objective == float("inf"):
        return None
    return [{"on": task.resources[0], "start": task.start} for task in result.best.tasks]


def run(model, problem):
    solver = TimedSolver()
    solver.parameters.max_time_in_seconds = problem["seconds"]
    solver.parameters.num_workers = problem["workers"]
    solver.parameters.random_seed = problem["seed"]
    return solver if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None


def read(solver, tasks):
    """Gives each task's start, and the resource whose flag is set."""
    if solver is None:
        return None
    return [
        {"on": next(on for on, flag in flags.items() if solver.value(flag)), "start": solver.value(start)}
        for start, flags in tasks
    ]


def shop_with_priced_links(problem):
    model, horizon = cp_model.CpModel(), problem["horizon"]
    on_tool = [[] for _ in range(problem["tools"])]
    tasks, cost = [], 0
    for lot in problem["lots"]:
        starts, ends = [], []
        for choices in lot["steps"]:
            start, end = model.new_int_var(lot["ready"], horizon, ""), model.new_int_var(0, horizon, "")
            flags = {choice["tool"]: model.new_bool_var("") for choice in choices}
            model.add_exactly_one(flags.values())
            model.add(end == start + sum(choice["time"] * flags[choice["tool"]] for choice in choices))
            for choice in choices:
                interval = model.new_optional_fixed_size_interval_var(start, choice["time"], flags[choice["tool"]], "")
                on_tool[choice["tool"]].append(interval)
            if ends:
                model.add(start >= ends[-1] + problem["transport"])
            starts.append(start)
            ends.append(end)
            tasks.append((start, flags))
        cost += round(WEIGHT_SCALE * lot["weight"]) * ends[-1]
        for link in lot["links"]:
            wait = starts[link["to"]] - ends[link["from"]]
            model.add(wait <= link["limit"])
            cost += round(WEIGHT_SCALE * lot["link_weight"]) * wait
        for deadline in lot["deadlines"]:
            model.add(starts[deadline["to"]] <= deadline["start_by"])
            cost += round(WEIGHT_SCALE * lot["link_weight"]) * starts[deadline["to"]]
    for intervals in on_tool:
        model.add_no_overlap(intervals)
    model.minimize(cost)
    return read(run(model, problem), tasks)


def bench(problem):
    model, horizon = cp_model.CpModel(), problem["horizon"]
    carry, robots = problem["transfers"], range(problem["robots"])
    on_robot = [[] for _ in robots]
    in_bath = [[] for _ in problem["chemical"]]
    passes = []
    for lot in problem["lots"]:
        moves = []
        for time in carry:
            start = model.new_int_var(lot["ready"], horizon, "")
            flags = {robot: model.new_bool_var("") for robot in robots}
            model.add_exactly_one(flags.values())
            for robot in robots:
                on_robot[robot].append(model.new_optional_fixed_size_interval_var(start, time, flags[robot], ""))
            moves.append((start, flags))
        for k, (least, chemical) in enumerate(zip(lot["baths"], problem["chemical"], strict=True)):
            stay = model.new_int_var(least, least if chemical else horizon, "")
            lands, leaves = moves[k][0] + carry[k], moves[k + 1][0]
            if len(robots) == 1:  # the bath is then taken during both transfers too
                in_bath[k].append(
                    model.new_interval_var(moves[k][0], stay + carry[k] + carry[k + 1], leaves + carry[k + 1], "")
                )
            else:
                in_bath[k].append(model.new_interval_var(lands, stay, leaves, ""))
        passes.append(moves)
    for intervals in on_robot + in_bath:
        model.add_no_overlap(intervals)
    for one, other in itertools.combinations(passes, 2):
        first = model.new_bool_var("")
        for ahead, behind, order in ((one, other, first), (other, one, ~first)):
            for k in range(len(in_bath)):
                (leaves, takes_out), (comes, brings) = ahead[k + 1], behind[k]
                model.add(comes + carry[k] >= leaves).only_enforce_if(order)
                for robot in robots:
                    model.add(comes >= leaves + carry[k + 1]).only_enforce_if(order, takes_out[robot], brings[robot])
    makespan = model.new_int_var(0, horizon, "")
    model.add_max_equality(makespan, [moves[-1][0] + carry[-1] for moves in passes])
    model.minimize(makespan)
    return read(run(model, problem), [move for moves in passes for move in moves])


def main():
    for line in sys.stdin:
        problem = json.loads(line)
        if problem["robots"]:
            tasks = bench(problem)
        elif any(lot["link_weight"] for lot in problem["lots"]):
            tasks = shop_with_priced_links(problem)
        else:
            tasks = shop_by_pyjobshop(problem)
        print(json.dumps({"tasks": tasks, "found_after": TimedSolver.found_after}), flush=True)


if __name__ == "__main__":
    main()
