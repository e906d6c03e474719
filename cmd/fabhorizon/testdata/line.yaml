# A made-up line that scraps lots when they queue for the oven.
version: 1
name: line
time_unit: min
variability: 0.2
tools:
  - {name: clean}
  - {name: bake, count: 2, failures: {mtbf: 600, mttr: 30}}
routes:
  - name: logic
    steps:
      - {name: clean, tool: clean, time: 2}
      - {name: bake, tool: bake, time: 16}
    timelinks: [{from: clean, to: bake, limit: 20}]
arrivals: [{route: logic, every: {exponential: 10}, due_after: 40}]
study: {horizon: 3000, warmup: 300, replications: 6, seed: 1}
