# An open area of 16 failing tools and 11 routes, with chains of timelinks
#
# The area is made up, not data from a fab. Its tools and lot types are adapted from
# Maleck et al. (2018); the arrivals, repair times and noise are assumed.
#
#   fabhorizon compare timelink-area

version: 1
name: timelink-area
time_unit: s  # of bare numbers; 90s, 1.5h and 2d work anywhere
transport: 60  # between two steps of a lot
variability: 0.1  # lognormal cv around every process time

# Each tool fails every 1.5 to 4 days, and takes two hours to repair on average.
tools:
  - {name: T1, failures: {mtbf: 170842, mttr: {gamma: {mean: 7200, cv: 0.7071}}}}
  - {name: T2, failures: {mtbf: 129253, mttr: {gamma: {mean: 7200, cv: 0.7071}}}}
  - {name: T3, failures: {mtbf: 170842, mttr: {gamma: {mean: 7200, cv: 0.7071}}}}
  - {name: T4, failures: {mtbf: 154462, mttr: {gamma: {mean: 7200, cv: 0.7071}}}}
  - {name: T5, failures: {mtbf: 154462, mttr: {gamma: {mean: 7200, cv: 0.7071}}}}
  - {name: T6, failures: {mtbf: 190859, mttr: {gamma: {mean: 7200, cv: 0.7071}}}}
  - {name: T7, failures: {mtbf: 350923, mttr: {gamma: {mean: 7200, cv: 0.7071}}}}
  - {name: T8, failures: {mtbf: 248034, mttr: {gamma: {mean: 7200, cv: 0.7071}}}}
  - {name: T9, failures: {mtbf: 129253, mttr: {gamma: {mean: 7200, cv: 0.7071}}}}
  - {name: T10, failures: {mtbf: 140808, mttr: {gamma: {mean: 7200, cv: 0.7071}}}}
  - {name: T11, failures: {mtbf: 154462, mttr: {gamma: {mean: 7200, cv: 0.7071}}}}
  - {name: T12, failures: {mtbf: 215875, mttr: {gamma: {mean: 7200, cv: 0.7071}}}}
  - {name: T13, failures: {mtbf: 154462, mttr: {gamma: {mean: 7200, cv: 0.7071}}}}
  - {name: T14, failures: {mtbf: 350923, mttr: {gamma: {mean: 7200, cv: 0.7071}}}}
  - {name: T15, failures: {mtbf: 215875, mttr: {gamma: {mean: 7200, cv: 0.7071}}}}
  - {name: T16, failures: {mtbf: 154462, mttr: {gamma: {mean: 7200, cv: 0.7071}}}}

# A step lists its qualified tools, with the time for one wafer on each.
# A lot that misses a timelink is scrapped.
routes:
  - name: R1
    steps:
      - {name: s1, tools: {T3: 62, T4: 95}, per: wafer}
      - {name: s2, tool: T5, time: 50, per: wafer}
      - {name: s3, tools: {T9: 90, T10: 110}, per: wafer}
      - {name: s4, tools: {T12: 110, T13: 100, T14: 94, T15: 100, T16: 80}, per: wafer}
    timelinks:
      - {from: s1, to: s2, limit: 6600}
      - {from: s2, to: s3, limit: 6600}
  - name: R2
    steps:
      - {name: s1, tools: {T1: 70, T3: 75}, per: wafer}
      - {name: s2, tools: {T5: 50, T6: 80}, per: wafer}
      - {name: s3, tool: T7, time: 40, per: wafer}
      - {name: s4, tools: {T9: 90, T11: 100}, per: wafer}
      - {name: s5, tools: {T12: 110, T13: 100}, per: wafer}
    timelinks:
      - {from: s1, to: s2, limit: 6600}
      - {from: s2, to: s3, limit: 5600}
      - {from: s3, to: s4, limit: 5600}
      - {from: s4, to: s5, limit: 15600}
  - name: R3
    steps:
      - {name: s1, tools: {T1: 70, T2: 85, T3: 75, T4: 58}, per: wafer}
      - {name: s2, tool: T8, time: 50, per: wafer}
      - {name: s3, tools: {T10: 110, T11: 100}, per: wafer}
      - {name: s4, tools: {T12: 110, T13: 100, T14: 94, T15: 100, T16: 80}, per: wafer}
    timelinks:
      - {from: s2, to: s3, limit: 16600}
      - {from: s3, to: s4, limit: 15600}
  - name: R4
    steps:
      - {name: s1, tool: T6, time: 80, per: wafer}
      - {name: s2, tools: {T7: 40, T8: 50}, per: wafer}
      - {name: s3, tools: {T10: 110, T11: 100}, per: wafer}
      - {name: s4, tools: {T14: 70, T15: 87, T16: 107}, per: wafer}
    timelinks:
      - {from: s1, to: s2, limit: 5600}
      - {from: s2, to: s3, limit: 4400}
  - name: R5
    steps:
      - {name: s1, tools: {T3: 75, T4: 58}, per: wafer}
      - {name: s2, tool: T5, time: 50, per: wafer}
      - {name: s3, tools: {T9: 90, T10: 110}, per: wafer}
      - {name: s4, tools: {T12: 110, T13: 100, T14: 94, T15: 100}, per: wafer}
    timelinks:
      - {from: s1, to: s2, limit: 9600}
      - {from: s2, to: s3, limit: 5600}
  - name: R6
    steps:
      - {name: s1, tools: {T1: 90, T3: 62}, per: wafer}
      - {name: s2, tools: {T5: 50, T6: 80}, per: wafer}
      - {name: s3, tool: T7, time: 40, per: wafer}
      - {name: s4, tools: {T9: 90, T11: 100}, per: wafer}
      - {name: s5, tools: {T14: 70, T15: 87}, per: wafer}
    timelinks:
      - {from: s1, to: s2, limit: 6600}
      - {from: s2, to: s3, limit: 8600}
      - {from: s3, to: s4, limit: 6600}
      - {from: s4, to: s5, limit: 15600}
  - name: R7
    steps:
      - {name: s1, tools: {T1: 70, T2: 85, T3: 75, T4: 58}, per: wafer}
      - {name: s2, tool: T8, time: 50, per: wafer}
      - {name: s3, tools: {T10: 110, T11: 100}, per: wafer}
      - {name: s4, tools: {T12: 110, T13: 100, T14: 94, T15: 100, T16: 80}, per: wafer}
    timelinks:
      - {from: s2, to: s3, limit: 9600}
      - {from: s3, to: s4, limit: 86400}
  - name: R8
    steps:
      - {name: s1, tools: {T1: 90, T2: 55, T3: 62}, per: wafer}
      - {name: s2, tools: {T5: 50, T6: 80}, per: wafer}
      - {name: s3, tool: T9, time: 90, per: wafer}
      - {name: s4, tools: {T15: 110, T16: 100}, per: wafer}
    timelinks:
      - {from: s1, to: s2, limit: 5600}
      - {from: s2, to: s3, limit: 4600}
      - {from: s3, to: s4, limit: 86400}
  - name: R9
    steps:
      - {name: s1, tools: {T3: 62, T4: 95}, per: wafer}
      - {name: s2, tool: T5, time: 50, per: wafer}
      - {name: s3, tools: {T9: 90, T10: 110}, per: wafer}
      - {name: s4, tools: {T15: 87, T16: 107}, per: wafer}
    timelinks:
      - {from: s1, to: s2, limit: 6600}
      - {from: s2, to: s3, limit: 7600}
      - {from: s3, to: s4, limit: 86400}
  - name: R10
    steps:
      - {name: s1, tools: {T1: 90, T3: 62}, per: wafer}
      - {name: s2, tools: {T9: 90, T10: 110}, per: wafer}
      - {name: s3, tool: T8, time: 50, per: wafer}
      - {name: s4, tools: {T5: 50, T6: 80}, per: wafer}
      - {name: s5, tools: {T14: 89, T15: 110}, per: wafer}
    timelinks:
      - {from: s1, to: s2, limit: 3600}
      - {from: s2, to: s3, limit: 8600}
  - name: R11
    steps:
      - {name: s1, tools: {T1: 90, T4: 95}, per: wafer}
      - {name: s2, tools: {T5: 50, T6: 80}, per: wafer}
      - {name: s3, tools: {T7: 40, T8: 50}, per: wafer}
      - {name: s4, tools: {T9: 90, T11: 100}, per: wafer}
      - {name: s5, tools: {T14: 70, T15: 87, T16: 107}, per: wafer}
    timelinks:
      - {from: s1, to: s2, limit: 3600}
      - {from: s2, to: s3, limit: 6600}

# Poisson arrivals, one stream for each route.
arrivals:
  - {route: R1, every: {exponential: 10450}, due_after: 18000, weight: 2}
  - {route: R2, every: {exponential: 10450}, due_after: 18000, weight: 2}
  - {route: R3, every: {exponential: 10450}, due_after: 18000, weight: 4, wafers: 14}
  - {route: R4, every: {exponential: 10450}, due_after: 18000, weight: 2}
  - {route: R5, every: {exponential: 10450}, due_after: 18000, weight: 2, wafers: 15}
  - {route: R6, every: {exponential: 10450}, due_after: 18000, weight: 4}
  - {route: R7, every: {exponential: 10450}, due_after: 18000, weight: 2}
  - {route: R8, every: {exponential: 10450}, due_after: 18000, weight: 2, wafers: 23}
  - {route: R9, every: {exponential: 10450}, due_after: 18000, weight: 6, wafers: 14}
  - {route: R10, every: {exponential: 10450}, due_after: 18000, weight: 2}
  - {route: R11, every: {exponential: 10450}, due_after: 18000, weight: 4, wafers: 23}

# Twenty days, of which one is warm-up.
study: {horizon: 1728000, warmup: 86400, replications: 20}
