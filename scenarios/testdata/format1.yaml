# A made-up scenario that uses every key of format 1. Every later version must
# read it as format1.json has it, so add new keys to both but change nothing that is there.
$schema: scenario.schema.json
version: 1
name: format-1
time_unit: min
start: 2026-03-04 06:00
transport: {uniform: {min: 2, max: 4}}
variability: 0.05

tools:
  - name: litho
    area: lithography
    count: 2
    load: 1
    unload: 30s
    setups: [{time: 5}, {from: mask-a, to: mask-b, time: 8}]
    min_runs: [{setup: mask-a, lots: 2}]
    failures: &failures {mtbf: 40h, mttr: {gamma: {mean: 2h, cv: 0.7}}}
    on_failure: restart
    maintenance:
      - {name: weekly, every: 7d, first: 3d, time: {triangular: {min: 1h, mode: 2h, max: 4h}}}
      - {name: lamp, wafers: 5000, first_wafers: 2000, time: 3h}
    rank: [priority, setup, cr]
    wake: least_setup
  - {name: etch, failures: {mtbf: 30h, mttr: 90}, on_failure: scrap}
  - {name: etch-old, failures: {mtbf: 20h, mttr: {fixed: 1h}}, on_failure: finish}
  - {name: strip, kind: batch, capacity: 4, qual_run: {after: 3, time: 20}, failures: *failures}
  - {name: bench, kind: wet_bench, robots: 2, baths: [chemical, water], transfers: [1.2, 0.6, 0.8], on_failure: resume}
  - {name: cvd, kind: furnace, capacity: 4, reactors: 2, boats: 2, wip_slots: 3, door: 2, purge: 30, wafer_move: 20, cooling: 25, order: free}
  - {name: old-cvd, kind: furnace, door: 1, purge: 10, wafer_move: 15, cooling: 20, order: fixed}
  - {name: shelf, kind: delay, count: 20}

routes:
  - name: logic
    steps:
      - {name: expose-1, tool: litho, time: 80s, per: wafer, cascade: 1, setup: mask-a}
      - {name: inspect, tool: etch-old, time: {normal: {mean: 10, sd: 2}}, sample: 0.9, rework: {to: expose-1, chance: 0.02}}
      - {name: etch, tools: {etch: {lognormal: {mean: 30, cv: 0.2}}, etch-old: {weibull: {mean: 38, shape: 3}}}}
      - {name: strip, tool: strip, recipe: ash, time: 50, min_wafers: 25, max_wafers: 75}
      - {name: clean, tool: bench, baths: [4.3, 6.7]}
      - {name: deposit, tool: cvd, recipe: nitride, time: 2h8m}
      - {name: rest, tool: shelf, time: 1h}
      - {name: expose-2, tool: litho, time: 35, setup: mask-b, setup_time: 12, setup_always: true, same_tool_as: expose-1}
    timelinks:
      - {from: etch, to: strip, limit: 2h, on_miss: rework}
      - {from: etch, to: deposit, limit: 10h, on_miss: count}
      - {from: clean, to: deposit, limit: 4h}

lots:
  - {id: "007", route: logic, type: hot, release: 2026-03-04 07:30, due: 2d, weight: 2.5, wafers: 12, priority: 20}
  - {id: L2, route: logic, release: -5h, due: -10, at_step: deposit, finished: {etch: -2h, clean: -20}}
  - id: L3
    steps:
      - {name: anneal, tool: old-cvd, time: 90, reactor: 1, boat: 1}
      - {name: measure, tools: [etch, etch-old], time: 5}
    timelinks:
      - {from: anneal, to: measure, limit: 8h}

arrivals:
  - {route: logic, every: {exponential: 4h}, due_after: 30h}
  - {route: logic, type: trial, every: 1d, first: 6h, count: 3, lots: 2, weight: 3, wafers: 5, priority: 10}

outages:
  - {tool: litho-2, at: 4h, duration: 3h}

study: {horizon: 10d, warmup: 1d, drain: true, replications: 5, seed: 18446744073709551615, policies: [fifo, "mbs:min=2,max_wait=1h"]}
optimizer: {objective: weighted-tardiness, survival: static, lookahead: 2h}
