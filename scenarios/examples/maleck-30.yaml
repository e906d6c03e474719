# 30 lots with timelinks on 16 tools
#
# All 30 lots in the appendix of Maleck et al. (2018), "A comparison of an CP and MIP approach
# for scheduling jobs in production areas with time constraints and uncertainties".
# The paper gives no transport time or start: those here were fitted to its results.
# The look-ahead, the repair times and the times at which lots entered links are assumed.
#
#   fabhorizon solve maleck-30

version: 1
name: maleck-30
time_unit: s  # of bare numbers; 90s, 1.5h and 2d work anywhere
start: 60
transport: 300

# Plans ignore failures, except that survival scaling shrinks the limits by them.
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
# A lot with at_step has done the steps before it.
lots:
  - id: L1
    wafers: 22
    steps:
      - {name: s1, tools: {T1: 70, T2: 85, T3: 75}, per: wafer}
      - {name: s2, tools: {T5: 50, T6: 80}, per: wafer}
      - {name: s3, tool: T9, time: 90, per: wafer}
      - {name: s4, tools: {T12: 110, T13: 100, T14: 94, T15: 100, T16: 80}, per: wafer}
    timelinks:
      - {from: s1, to: s3, limit: 8600}
  - id: L2
    release: 20
    weight: 2
    steps:
      - {name: s1, tools: {T3: 62, T4: 95}, per: wafer}
      - {name: s2, tool: T5, time: 50, per: wafer}
      - {name: s3, tools: {T9: 90, T10: 110}, per: wafer}
      - {name: s4, tools: {T12: 110, T13: 100, T14: 94, T15: 100, T16: 80}, per: wafer}
    timelinks:
      - {from: s1, to: s2, limit: 6600}
      - {from: s2, to: s3, limit: 6600}
  - id: L3
    weight: 2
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
  - id: L4
    release: 30
    weight: 4
    wafers: 14
    steps:
      - {name: s1, tools: {T1: 70, T2: 85, T3: 75, T4: 58}, per: wafer}
      - {name: s2, tool: T8, time: 50, per: wafer}
      - {name: s3, tools: {T10: 110, T11: 100}, per: wafer}
      - {name: s4, tools: {T12: 110, T13: 100, T14: 94, T15: 100, T16: 80}, per: wafer}
    timelinks:
      - {from: s2, to: s3, limit: 16600}
      - {from: s3, to: s4, limit: 15600}
  - id: L5
    weight: 2
    steps:
      - {name: s1, tool: T6, time: 80, per: wafer}
      - {name: s2, tools: {T7: 40, T8: 50}, per: wafer}
      - {name: s3, tools: {T10: 110, T11: 100}, per: wafer}
      - {name: s4, tools: {T14: 70, T15: 87, T16: 107}, per: wafer}
    timelinks:
      - {from: s1, to: s2, limit: 5600}
      - {from: s2, to: s3, limit: 4400}
  - id: L6
    release: 85
    weight: 5
    wafers: 3
    steps:
      - {name: s1, tools: {T1: 90, T2: 55, T3: 62}, per: wafer}
      - {name: s2, tools: {T5: 50, T6: 80}, per: wafer}
      - {name: s3, tool: T9, time: 90, per: wafer}
      - {name: s4, tools: {T14: 70, T15: 87, T16: 107}, per: wafer}
    timelinks:
      - {from: s1, to: s3, limit: 8600}
      - {from: s3, to: s4, limit: 16600}
  - id: L7
    release: 20
    weight: 2
    wafers: 15
    steps:
      - {name: s1, tools: {T3: 75, T4: 58}, per: wafer}
      - {name: s2, tool: T5, time: 50, per: wafer}
      - {name: s3, tools: {T9: 90, T10: 110}, per: wafer}
      - {name: s4, tools: {T12: 110, T13: 100, T14: 94, T15: 100}, per: wafer}
    timelinks:
      - {from: s1, to: s2, limit: 9600}
      - {from: s2, to: s3, limit: 5600}
  - id: L8
    weight: 4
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
  - id: L9
    release: 10
    weight: 2
    steps:
      - {name: s1, tools: {T1: 70, T2: 85, T3: 75, T4: 58}, per: wafer}
      - {name: s2, tool: T8, time: 50, per: wafer}
      - {name: s3, tools: {T10: 110, T11: 100}, per: wafer}
      - {name: s4, tools: {T12: 110, T13: 100, T14: 94, T15: 100, T16: 80}, per: wafer}
    timelinks:
      - {from: s2, to: s3, limit: 9600}
      - {from: s3, to: s4, limit: 86400}
  - id: L10
    release: 10
    weight: 2
    wafers: 23
    steps:
      - {name: s1, tool: T6, time: 80, per: wafer}
      - {name: s2, tools: {T7: 40, T8: 50}, per: wafer}
      - {name: s3, tools: {T10: 110, T11: 100}, per: wafer}
      - {name: s4, tools: {T12: 110, T13: 100}, per: wafer}
    timelinks:
      - {from: s1, to: s2, limit: 8900}
      - {from: s3, to: s4, limit: 86400}
  - id: L11
    weight: 2
    steps:
      - {name: s1, tools: {T1: 70, T2: 85, T3: 75}, per: wafer}
      - {name: s2, tools: {T5: 50, T6: 80}, per: wafer}
      - {name: s3, tool: T9, time: 90, per: wafer}
      - {name: s4, tools: {T12: 110, T13: 100}, per: wafer}
    timelinks:
      - {from: s1, to: s2, limit: 5600}
      - {from: s3, to: s4, limit: 86400}
  - id: L12
    release: 90
    weight: 2
    steps:
      - {name: s1, tools: {T3: 75, T4: 58}, per: wafer}
      - {name: s2, tool: T5, time: 50, per: wafer}
      - {name: s3, tools: {T9: 90, T10: 110}, per: wafer}
      - {name: s4, tools: {T12: 110, T13: 100, T14: 94, T15: 100, T16: 80}, per: wafer}
    timelinks:
      - {from: s1, to: s2, limit: 4900}
      - {from: s3, to: s4, limit: 86400}
  - id: L13
    weight: 2
    wafers: 23
    steps:
      - {name: s1, tools: {T1: 90, T2: 55, T3: 62}, per: wafer}
      - {name: s2, tools: {T5: 50, T6: 80}, per: wafer}
      - {name: s3, tool: T9, time: 90, per: wafer}
      - {name: s4, tools: {T15: 110, T16: 100}, per: wafer}
    timelinks:
      - {from: s1, to: s2, limit: 5600}
      - {from: s2, to: s3, limit: 4600}
      - {from: s3, to: s4, limit: 86400}
  - id: L14
    release: 200
    weight: 6
    wafers: 14
    steps:
      - {name: s1, tools: {T3: 62, T4: 95}, per: wafer}
      - {name: s2, tool: T5, time: 50, per: wafer}
      - {name: s3, tools: {T9: 90, T10: 110}, per: wafer}
      - {name: s4, tools: {T15: 87, T16: 107}, per: wafer}
    timelinks:
      - {from: s1, to: s2, limit: 6600}
      - {from: s2, to: s3, limit: 7600}
      - {from: s3, to: s4, limit: 86400}
  - id: L15
    weight: 2
    steps:
      - {name: s1, tool: T6, time: 80, per: wafer}
      - {name: s2, tools: {T7: 40, T8: 50}, per: wafer}
      - {name: s3, tools: {T10: 110, T11: 100}, per: wafer}
      - {name: s4, tools: {T12: 110, T13: 100, T14: 94, T15: 100, T16: 80}, per: wafer}
    timelinks:
      - {from: s1, to: s2, limit: 8600}
      - {from: s2, to: s3, limit: 8600}
      - {from: s3, to: s4, limit: 86400}
  - id: L16
    release: 30
    weight: 2
    steps:
      - {name: s1, tools: {T1: 70, T3: 75}, per: wafer}
      - {name: s2, tools: {T5: 50, T6: 80}, per: wafer}
      - {name: s3, tool: T7, time: 40, per: wafer}
      - {name: s4, tools: {T9: 90, T11: 100}, per: wafer}
      - {name: s5, tools: {T14: 89, T15: 110, T16: 100}, per: wafer}
    timelinks:
      - {from: s1, to: s3, limit: 9600}
      - {from: s3, to: s4, limit: 9600}
      - {from: s4, to: s5, limit: 15600}
  - id: L17
    weight: 2
    wafers: 23
    steps:
      - {name: s1, tools: {T1: 90, T3: 62}, per: wafer}
      - {name: s2, tools: {T5: 50, T6: 80}, per: wafer}
      - {name: s3, tool: T7, time: 40, per: wafer}
      - {name: s4, tools: {T9: 90, T11: 100}, per: wafer}
      - {name: s5, tools: {T14: 70, T15: 87, T16: 107}, per: wafer}
    timelinks:
      - {from: s1, to: s3, limit: 9600}
      - {from: s3, to: s4, limit: 8600}
      - {from: s4, to: s5, limit: 15600}
  - id: L18
    release: 10
    weight: 4
    wafers: 23
    steps:
      - {name: s1, tools: {T3: 62, T4: 95}, per: wafer}
      - {name: s2, tool: T5, time: 50, per: wafer}
      - {name: s3, tools: {T9: 90, T10: 110}, per: wafer}
      - {name: s4, tools: {T12: 110, T13: 100}, per: wafer}
    timelinks:
      - {from: s1, to: s3, limit: 8600}
      - {from: s3, to: s4, limit: 10600}
  - id: L19
    release: 15
    weight: 4
    wafers: 16
    steps:
      - {name: s1, tools: {T1: 70, T2: 85, T3: 75, T4: 58}, per: wafer}
      - {name: s2, tool: T8, time: 50, per: wafer}
      - {name: s3, tools: {T10: 110, T11: 100}, per: wafer}
      - {name: s4, tools: {T12: 110, T13: 100, T14: 94, T15: 100, T16: 80}, per: wafer}
    timelinks:
      - {from: s1, to: s3, limit: 9600}
      - {from: s3, to: s4, limit: 86400}
  - id: L20
    release: 10
    weight: 4
    wafers: 14
    at_step: s2
    steps:
      - {name: s1, tools: {T1: 90, T3: 62}, per: wafer}
      - {name: s2, tools: {T5: 50, T6: 80}, per: wafer}
      - {name: s3, tool: T7, time: 40, per: wafer}
      - {name: s4, tools: {T9: 90, T11: 100}, per: wafer}
      - {name: s5, tools: {T12: 110, T13: 100, T14: 94, T15: 100, T16: 80}, per: wafer}
    timelinks:
      - {from: s1, to: s2, limit: 5600}
      - {from: s2, to: s3, limit: 4600}
      - {from: s3, to: s4, limit: 6600}
      - {from: s4, to: s5, limit: 15600}
  - id: L21
    release: 5
    weight: 2
    at_step: s3
    steps:
      - {name: s1, tools: {T1: 70, T2: 85, T3: 75}, per: wafer}
      - {name: s2, tools: {T9: 90, T10: 110}, per: wafer}
      - {name: s3, tool: T8, time: 50, per: wafer}
      - {name: s4, tools: {T5: 50, T6: 80}, per: wafer}
      - {name: s5, tools: {T12: 110, T13: 100, T14: 94, T15: 100, T16: 80}, per: wafer}
    timelinks:
      - {from: s1, to: s2, limit: 6600}
      - {from: s2, to: s3, limit: 8600}
      - {from: s3, to: s5, limit: 86400}
  - id: L22
    release: 90
    weight: 2
    at_step: s2
    steps:
      - {name: s1, tools: {T1: 90, T3: 62}, per: wafer}
      - {name: s2, tools: {T9: 90, T10: 110}, per: wafer}
      - {name: s3, tool: T8, time: 50, per: wafer}
      - {name: s4, tools: {T5: 50, T6: 80}, per: wafer}
      - {name: s5, tools: {T14: 89, T15: 110}, per: wafer}
    timelinks:
      - {from: s1, to: s2, limit: 3600}
      - {from: s2, to: s3, limit: 8600}
      - {from: s3, to: s5, limit: 86400}
  - id: L23
    weight: 2
    wafers: 23
    at_step: s3
    steps:
      - {name: s1, tools: {T1: 90, T2: 55, T3: 62, T4: 95}, per: wafer}
      - {name: s2, tools: {T9: 90, T11: 100}, per: wafer}
      - {name: s3, tools: {T7: 40, T8: 50}, per: wafer}
      - {name: s4, tools: {T5: 50, T6: 80}, per: wafer}
      - {name: s5, tools: {T14: 70, T15: 87}, per: wafer}
    timelinks:
      - {from: s1, to: s2, limit: 5600}
      - {from: s2, to: s3, limit: 8600}
      - {from: s3, to: s5, limit: 16600}
  - id: L24
    release: 200
    weight: 6
    wafers: 19
    at_step: s3
    steps:
      - {name: s1, tools: {T1: 90, T2: 55, T3: 62}, per: wafer}
      - {name: s2, tools: {T9: 90, T11: 100}, per: wafer}
      - {name: s3, tools: {T7: 40, T8: 50}, per: wafer}
      - {name: s4, tools: {T5: 50, T6: 80}, per: wafer}
      - {name: s5, tools: {T13: 100, T14: 94, T15: 100, T16: 80}, per: wafer}
    timelinks:
      - {from: s1, to: s2, limit: 6600}
      - {from: s2, to: s3, limit: 8600}
      - {from: s3, to: s5, limit: 18600}
  - id: L25
    release: 30
    weight: 2
    wafers: 23
    at_step: s2
    steps:
      - {name: s1, tools: {T1: 90, T2: 55}, per: wafer}
      - {name: s2, tools: {T5: 50, T6: 80}, per: wafer}
      - {name: s3, tool: T7, time: 40, per: wafer}
      - {name: s4, tools: {T12: 110, T13: 100, T14: 94, T15: 100}, per: wafer}
    timelinks:
      - {from: s1, to: s2, limit: 3600}
      - {from: s2, to: s3, limit: 8600}
      - {from: s3, to: s4, limit: 8600}
  - id: L26
    release: 30
    weight: 2
    wafers: 15
    at_step: s3
    steps:
      - {name: s1, tools: {T1: 90, T3: 62}, per: wafer}
      - {name: s2, tools: {T5: 50, T6: 80}, per: wafer}
      - {name: s3, tools: {T7: 40, T8: 50}, per: wafer}
      - {name: s4, tools: {T12: 110, T13: 100}, per: wafer}
    timelinks:
      - {from: s1, to: s2, limit: 3600}
      - {from: s2, to: s3, limit: 8600}
      - {from: s3, to: s4, limit: 8600}
  - id: L27
    weight: 2
    wafers: 23
    at_step: s2
    steps:
      - {name: s1, tools: {T1: 90, T3: 62, T4: 95}, per: wafer}
      - {name: s2, tools: {T5: 50, T6: 80}, per: wafer}
      - {name: s3, tools: {T7: 40, T8: 50}, per: wafer}
      - {name: s4, tools: {T12: 110, T13: 100, T14: 94, T15: 100}, per: wafer}
    timelinks:
      - {from: s1, to: s2, limit: 3600}
      - {from: s2, to: s3, limit: 9600}
      - {from: s3, to: s4, limit: 8600}
  - id: L28
    release: 10
    weight: 4
    wafers: 23
    at_step: s2
    steps:
      - {name: s1, tools: {T1: 90, T4: 95}, per: wafer}
      - {name: s2, tools: {T5: 50, T6: 80}, per: wafer}
      - {name: s3, tools: {T7: 40, T8: 50}, per: wafer}
      - {name: s4, tools: {T9: 90, T11: 100}, per: wafer}
      - {name: s5, tools: {T14: 70, T15: 87, T16: 107}, per: wafer}
    timelinks:
      - {from: s1, to: s2, limit: 3600}
      - {from: s2, to: s3, limit: 6600}
      - {from: s3, to: s5, limit: 86400}
  - id: L29
    release: 15
    weight: 4
    wafers: 19
    at_step: s2
    steps:
      - {name: s1, tools: {T1: 90, T2: 55, T4: 95}, per: wafer}
      - {name: s2, tools: {T5: 50, T6: 80}, per: wafer}
      - {name: s3, tools: {T7: 40, T8: 50}, per: wafer}
      - {name: s4, tools: {T9: 90, T11: 100}, per: wafer}
      - {name: s5, tools: {T14: 70, T15: 87, T16: 107}, per: wafer}
    timelinks:
      - {from: s1, to: s2, limit: 3600}
      - {from: s2, to: s3, limit: 8600}
      - {from: s3, to: s5, limit: 86400}
  - id: L30
    release: 10
    weight: 4
    wafers: 14
    at_step: s3
    steps:
      - {name: s1, tools: {T1: 90, T3: 62}, per: wafer}
      - {name: s2, tools: {T5: 50, T6: 80}, per: wafer}
      - {name: s3, tools: {T7: 40, T8: 50}, per: wafer}
      - {name: s4, tools: {T9: 90, T11: 100}, per: wafer}
      - {name: s5, tools: {T12: 110, T13: 100, T14: 94, T15: 100, T16: 80}, per: wafer}
    timelinks:
      - {from: s1, to: s2, limit: 3600}
      - {from: s2, to: s3, limit: 6600}
      - {from: s3, to: s5, limit: 86400}

optimizer: {objective: max-cycle-time, survival: static}
