# One shift's lots in the diffusion area: how soon can they all be done?
#
# The tools and routes are those of diffusion-area. The lots are made up; some are part-way
# through their routes, and inside timelinks.
#
#   fabhorizon compare diffusion-shift

version: 1
name: diffusion-shift
time_unit: min  # of bare numbers; 90s, 1.5h and 2d work anywhere
transport: 5  # between two steps of a lot
variability: 0.08  # lognormal cv around every process and deposition time

tools:
  # Failures run on calendar time. Litho needs a setup for each change of mask.
  - {name: litho, count: 3, setups: [{time: 4}], failures: {mtbf: 4000, mttr: {gamma: {mean: 120, cv: 0.7}}}}
  - {name: etch-new, count: 2, failures: {mtbf: 3000, mttr: {gamma: {mean: 120, cv: 0.7}}}}
  - {name: etch-old, failures: {mtbf: 2000, mttr: {gamma: {mean: 150, cv: 0.7}}}}
  - name: strip
    kind: batch
    count: 3
    capacity: 3  # lots of one recipe, which start and end together
    setups: [{time: 10}]
    qual_run: {after: 3, time: 20}  # before a recipe that sat out the last three batches
    failures: {mtbf: 5000, mttr: {gamma: {mean: 120, cv: 0.7}}}
  - name: bench
    kind: wet_bench
    robots: 1
    baths: [chemical, water, chemical, water, chemical, water]  # exact time in a chemical, at least in water
    transfers: [1.2, 0.6, 0.8, 1, 0.4, 0.6, 1]  # one before each bath, and one after the last
    failures: {mtbf: 3600, mttr: {gamma: {mean: 90, cv: 0.7}}}
  - name: cvd
    kind: furnace
    count: 3
    capacity: 4
    reactors: 2
    boats: 2  # for each reactor
    wip_slots: 4  # batches inside at once
    door: 2
    purge: 30  # no wafer moves for this long after the door has opened
    wafer_move: 20
    cooling: 25
    failures: {mtbf: 4300, mttr: {gamma: {mean: 240, cv: 0.7}}}
  - {name: measure, count: 2, failures: {mtbf: 8000, mttr: {gamma: {mean: 60, cv: 0.7}}}}

# Each product goes round the area twice.
routes:
  - name: logic
    steps:
      - {name: litho-1, tool: litho, recipe: logic-mask-1, time: 34}
      - {name: etch-1, tools: {etch-new: 1.5, etch-old: 1.9}, per: wafer}
      - {name: strip-1, tool: strip, recipe: ash-a, time: 50}
      - {name: clean-1, tool: bench, baths: [4.3, 6.7, 11.3, 6.3, 2.5, 6.9]}
      - {name: deposit-1, tool: cvd, recipe: oxide, time: 120}
      - {name: measure-1, tool: measure, time: 20}
      - {name: litho-2, tool: litho, recipe: logic-mask-2, time: 34}
      - {name: etch-2, tools: {etch-new: 1.5, etch-old: 1.9}, per: wafer}
      - {name: strip-2, tool: strip, recipe: ash-b, time: 55}
      - {name: clean-2, tool: bench, baths: [5.8, 6.7, 8.2, 6.5, 4.9, 6.5]}
      - {name: deposit-2, tool: cvd, recipe: poly, time: 175}
      - {name: measure-2, tool: measure, time: 20}
    timelinks:  # from the end of one step to the start of another; a miss scraps the lot
      - {from: etch-1, to: strip-1, limit: 120}
      - {from: etch-1, to: clean-1, limit: 600}
      - {from: clean-1, to: deposit-1, limit: 120}
      - {from: etch-2, to: strip-2, limit: 120}
      - {from: etch-2, to: clean-2, limit: 600}
      - {from: clean-2, to: deposit-2, limit: 120}
  - name: memory
    steps:
      - {name: litho-1, tool: litho, recipe: memory-mask-1, time: 36}
      - {name: etch-1, tools: {etch-new: 1.5, etch-old: 1.9}, per: wafer}
      - {name: strip-1, tool: strip, recipe: ash-a, time: 50}
      - {name: clean-1, tool: bench, baths: [10.6, 6.7, 2.6, 6.4, 2.7, 7.3]}
      - {name: deposit-1, tool: cvd, recipe: oxide, time: 120}
      - {name: measure-1, tool: measure, time: 20}
      - {name: litho-2, tool: litho, recipe: memory-mask-2, time: 36}
      - {name: etch-2, tools: {etch-new: 1.5, etch-old: 1.9}, per: wafer}
      - {name: strip-2, tool: strip, recipe: ash-c, time: 60}
      - {name: clean-2, tool: bench, baths: [2.7, 6.9, 6.9, 7.6, 3.5, 7.4]}
      - {name: deposit-2, tool: cvd, recipe: nitride, time: 128}
      - {name: measure-2, tool: measure, time: 20}
    timelinks:
      - {from: etch-1, to: strip-1, limit: 120}
      - {from: etch-1, to: clean-1, limit: 600}
      - {from: clean-1, to: deposit-1, limit: 120}
      - {from: etch-2, to: strip-2, limit: 120}
      - {from: etch-2, to: clean-2, limit: 600}
      - {from: clean-2, to: deposit-2, limit: 120}
  - name: power
    steps:
      - {name: litho-1, tool: litho, recipe: power-mask-1, time: 38}
      - {name: etch-1, tools: {etch-new: 1.5, etch-old: 1.9}, per: wafer}
      - {name: strip-1, tool: strip, recipe: ash-b, time: 55}
      - {name: clean-1, tool: bench, baths: [4.1, 6.7, 11, 6.8, 7.4, 6.2]}
      - {name: deposit-1, tool: cvd, recipe: nitride, time: 128}
      - {name: measure-1, tool: measure, time: 20}
      - {name: litho-2, tool: litho, recipe: power-mask-2, time: 38}
      - {name: etch-2, tools: {etch-new: 1.5, etch-old: 1.9}, per: wafer}
      - {name: strip-2, tool: strip, recipe: ash-d, time: 65}
      - {name: clean-2, tool: bench, baths: [3.7, 6.9, 2.5, 6.4, 6.5, 6.6]}
      - {name: deposit-2, tool: cvd, recipe: poly, time: 175}
      - {name: measure-2, tool: measure, time: 20}
    timelinks:
      - {from: etch-1, to: strip-1, limit: 120}
      - {from: etch-1, to: clean-1, limit: 600}
      - {from: clean-1, to: deposit-1, limit: 120}
      - {from: etch-2, to: strip-2, limit: 120}
      - {from: etch-2, to: clean-2, limit: 600}
      - {from: clean-2, to: deposit-2, limit: 120}
  - name: sensor
    steps:
      - {name: litho-1, tool: litho, recipe: sensor-mask-1, time: 40}
      - {name: etch-1, tools: {etch-new: 1.5, etch-old: 1.9}, per: wafer}
      - {name: strip-1, tool: strip, recipe: ash-c, time: 60}
      - {name: clean-1, tool: bench, baths: [10.5, 6.7, 3.7, 6.6, 11.9, 6.6]}
      - {name: deposit-1, tool: cvd, recipe: nitride, time: 128}
      - {name: measure-1, tool: measure, time: 20}
      - {name: litho-2, tool: litho, recipe: sensor-mask-2, time: 40}
      - {name: etch-2, tools: {etch-new: 1.5, etch-old: 1.9}, per: wafer}
      - {name: strip-2, tool: strip, recipe: ash-d, time: 65}
      - {name: clean-2, tool: bench, baths: [3.9, 6.8, 6.6, 6.4, 3.3, 6.9]}
      - {name: deposit-2, tool: cvd, recipe: oxide, time: 120}
      - {name: measure-2, tool: measure, time: 20}
    timelinks:
      - {from: etch-1, to: strip-1, limit: 120}
      - {from: etch-1, to: clean-1, limit: 600}
      - {from: clean-1, to: deposit-1, limit: 120}
      - {from: etch-2, to: strip-2, limit: 120}
      - {from: etch-2, to: clean-2, limit: 600}
      - {from: clean-2, to: deposit-2, limit: 120}

lots:
  # In the area as the shift begins. A finished time dates the timelinks that a lot is inside.
  - {id: W01, route: logic, due: 6h, weight: 2, at_step: deposit-2, finished: {clean-2: -25}}
  - {id: W02, route: power, due: 7h, at_step: deposit-2, finished: {clean-2: -10}}
  - {id: W03, route: sensor, due: 7h, weight: 4, at_step: clean-2, finished: {etch-2: -140}}
  - {id: W04, route: memory, due: 8h, at_step: clean-2, finished: {etch-2: -95}}
  - {id: W05, route: logic, due: 9h, weight: 2, at_step: strip-2, finished: {etch-2: -45}}
  - {id: W06, route: power, due: 10h, at_step: strip-2, finished: {etch-2: -15}}
  - {id: W07, route: memory, due: 10h, at_step: etch-2}
  - {id: W08, route: sensor, due: 9h, weight: 4, at_step: etch-2, wafers: 18}
  - {id: W09, route: logic, due: 11h, weight: 2, at_step: litho-2}
  - {id: W10, route: memory, due: 12h, at_step: measure-1}
  - {id: W11, route: power, due: 17h, at_step: deposit-1, finished: {clean-1: -40}}
  - {id: W12, route: logic, due: 17h, weight: 2, at_step: clean-1, finished: {etch-1: -110}}
  - {id: W13, route: memory, due: 19h, at_step: strip-1, finished: {etch-1: -30}}
  - {id: W14, route: sensor, due: 17h, weight: 4, at_step: etch-1}
  # Announced for the shift's eight hours.
  - {id: N01, route: logic, release: 0, due: 22h, weight: 2}
  - {id: N02, route: memory, release: 20, due: 24h}
  - {id: N03, route: power, release: 1h, due: 25h}
  - {id: N04, route: logic, release: 1.5h, due: 24h, weight: 2}
  - {id: N05, route: sensor, release: 2h, due: 22h, weight: 4, wafers: 12}
  - {id: N06, route: memory, release: 3h, due: 27h}
  - {id: N07, route: logic, release: 4h, due: 27h, weight: 2}
  - {id: N08, route: power, release: 5h, due: 29h}
  - {id: N09, route: memory, release: 6h, due: 30h}
  - {id: N10, route: sensor, release: 7h, due: 27h, weight: 4}

# With no horizon, a run ends when the last lot leaves.
optimizer: {objective: makespan}
