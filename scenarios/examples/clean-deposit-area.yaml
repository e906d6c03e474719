# An open area whose bottlenecks are its wet benches and its furnaces, with timelinks and failures
#
# The area and all its times are made up. They are of the size of those in Castro, Zeballos
# and Méndez (2012) for the benches, and in Manzini and Urgo (2019) for the furnaces.
#
#   fabhorizon compare clean-deposit-area --policy flow --policy rolling

version: 1
name: clean-deposit-area
time_unit: min  # of bare numbers; 90s, 1.5h and 2d work anywhere
transport: 4  # between two steps of a lot
variability: 0.05  # lognormal cv around every process and deposition time

tools:
  - {name: ash, count: 4, failures: {mtbf: 6000, mttr: {gamma: {mean: 60, cv: 0.7}}}}
  # One robot makes eleven transfers for each lot, so it has little time to spare.
  - name: bench
    kind: wet_bench
    count: 2
    robots: 1
    baths: [chemical, water, chemical, water, chemical, water, chemical, water, chemical, water]
    transfers: [1.3, 0.9, 1.1, 1.2, 0.8, 1, 1.2, 1.1, 0.9, 1, 1.3]
    failures: {mtbf: 4000, mttr: {gamma: {mean: 60, cv: 0.7}}}
  # Each opening of the door costs a purge, unless it shares one.
  - name: furnace
    kind: furnace
    count: 3
    capacity: 3  # lots of one recipe
    reactors: 2
    boats: 2  # for each reactor
    wip_slots: 4  # batches inside at once
    door: 3
    purge: 35
    wafer_move: 16
    cooling: 20
    failures: {mtbf: 3000, mttr: {gamma: {mean: 150, cv: 0.7}}}
  - {name: measure, count: 3}

routes:
  - name: gate-oxide
    steps:
      - {name: ash, tool: ash, time: 25}
      - {name: clean, tool: bench, baths: [4.5, 6.5, 10.5, 6, 3, 7, 8, 7, 4, 6.5]}
      - {name: grow, tool: furnace, recipe: oxide, time: 110}
      - {name: measure, tool: measure, time: 15}
    timelinks: &links  # from the end of one step to the start of another; a miss scraps the lot
      - {from: ash, to: clean, limit: 180}
      - {from: clean, to: grow, limit: 120}
  - name: pad-oxide
    steps:
      - {name: ash, tool: ash, time: 25}
      - {name: clean, tool: bench, baths: [9.5, 6.5, 3, 6.5, 5.5, 7, 11, 6, 7.5, 7]}
      - {name: grow, tool: furnace, recipe: oxide, time: 110}
      - {name: measure, tool: measure, time: 15}
    timelinks: *links
  - name: nitride
    steps:
      - {name: ash, tool: ash, time: 30}
      - {name: clean, tool: bench, baths: [3, 7, 7, 6.5, 9, 6.5, 4, 6.5, 10, 6]}
      - {name: grow, tool: furnace, recipe: nitride, time: 135}
      - {name: measure, tool: measure, time: 15}
    timelinks: *links
  - name: poly
    steps:
      - {name: ash, tool: ash, time: 30}
      - {name: clean, tool: bench, baths: [7, 6, 5.5, 7, 2.5, 6.5, 6, 7.5, 3, 6.5]}
      - {name: grow, tool: furnace, recipe: poly, time: 160}
      - {name: measure, tool: measure, time: 15}
    timelinks: *links

# 140 lots a day.
arrivals:
  - {route: gate-oxide, every: {exponential: 36}, due_after: 900, weight: 2}
  - {route: pad-oxide, every: {exponential: 48}, due_after: 1000}
  - {route: nitride, every: {exponential: 36}, due_after: 1000}
  - {route: poly, every: {exponential: 48}, due_after: 1000}

# Eight days, of which one is warm-up. Then arrivals stop and the area runs empty.
study: {horizon: 8d, warmup: 1d, drain: true, replications: 10}
