# A made-up scenario that uses every key of the fab's state.
name: state
time_unit: min
start: 2026-03-04 06:00
transport: {empirical: [4, 2, 3, 90s]}

tools:
  - name: litho
    count: 4
    setups: [{time: 5}]
    min_runs: [{setup: mask-a, lots: 3}]
    failures: {mtbf: {weibull: {mean: 40h, shape: 2}}, mttr: 2h}
    maintenance: [{name: weekly, every: 7d, time: 3h}, {wafers: 5000, time: 1h}]
  - {name: strip, kind: batch, count: 3, capacity: 2, qual_run: {after: 3, time: 20}}
  - {name: bench, kind: wet_bench, robots: 2, baths: [chemical, water], transfers: [1, 1, 1]}
  - {name: cvd, kind: furnace, capacity: 2, reactors: 2, boats: 2, door: 2, purge: 30, wafer_move: 20, cooling: 25}

routes:
  - name: logic
    steps:
      - {name: expose-1, tool: litho, time: 2, per: wafer, cascade: 1, setup: mask-a}
      - {name: strip, tool: strip, recipe: ash, time: 50}
      - {name: clean, tool: bench, baths: [4, 6]}
      - {name: deposit, tool: cvd, time: 2h}
      - {name: expose-2, tool: litho, time: 35, setup: mask-b, same_tool_as: expose-1}
    timelinks:
      - {from: strip, to: clean, limit: 4h}
      - {from: clean, to: deposit, limit: 4h, on_miss: rework}

tool_states:
  - {tool: litho-1, recipe: mask-a, run_left: 2, up_since: -30h, next_maintenance: {weekly: 2d}, wafers_to_maintenance: {2: 400}}
  - {tool: litho-2, down_since: 2026-03-04 04:00, back: 2026-03-04 12:00}
  - {tool: litho-3, maintenance_due: [weekly, 2], maintenance_since: -1h}
  - {tool: litho-4, idle_since: -15, recipe: mask-b}
  - {tool: strip-2, setup_until: 12, prepared: ash, batches_since: {ash: 3}}
  - {tool: strip-3, down_since: -10, repair: {uniform: {min: 20, max: 40}}}
  - {tool: cvd, purge_until: 7}

stops:
  - {tool: litho-2, at: 2026-03-04 22:00, duration: 8h}
  - {tool: strip, at: -2h, duration: 1h, every: 1d}

lots:
  - {id: L1, route: logic, running: {tool: litho-1, since: -20, setup: 5}}
  - {id: L2, route: logic, at_step: strip, running: {tool: strip-1, since: 2026-03-04 05:40}}
  - {id: L3, route: logic, at_step: strip, running: {tool: strip-1, since: -20}}
  - {id: L4, route: logic, at_step: strip, running: {tool: strip-2, since: -8, stage: setup}}
  - {id: L5, route: logic, at_step: clean, running: {tool: bench, since: -3, moves: [-3, 2, 11], robots: [1, 2, 1]}}
  - id: L6
    route: logic
    at_step: deposit
    running: {tool: cvd, since: -100, stage: deposition, stage_since: -45, loaded: -65, reactor: 2, boat: 1}
  - {id: L7, route: logic, at_step: clean, closed_links: [1], waiting_since: -35}
  - {id: L8, route: logic, at_step: expose-2, travelling_since: -1, tools_used: {expose-1: litho-2}}
  - {id: L9, route: logic, at_step: strip, hold_until: 2026-03-04 10:00}
  - {id: L10, route: logic, at_step: strip, hold: true}

arrivals:
  - {route: logic, every: 3h, last: -1h, arrived: 41}

study: {horizon: 3d}
