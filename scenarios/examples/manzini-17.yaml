# A CVD furnace: 17 batches, two reactors, a purge after every door operation
#
# From Table 3 of Manzini and Urgo (2019), "A scheduling approach for chemical vapour
# deposition processes in the production of semiconductors".
#
#   fabhorizon solve manzini-17

version: 1
name: manzini-17
time_unit: min  # of bare numbers; 90s, 1.5h and 2d work anywhere

tools:
  - name: cvd
    kind: furnace
    reactors: 2
    boats: 2  # for each reactor
    wip_slots: 4  # batches inside at once
    door: 2
    purge: 30  # no wafer moves for this long after the door has opened
    wafer_move: 20
    cooling: 25
    order: fixed  # batches enter and load in the order of the lots

# Each lot stands for one batch, with its reactor and boat given.
lots:
  - id: A
    steps:
      - {name: deposit, tool: cvd, time: 180, reactor: 2, boat: 2}
  - id: B
    steps:
      - {name: deposit, tool: cvd, time: 175, reactor: 2, boat: 1}
  - id: C
    steps:
      - {name: deposit, tool: cvd, time: 131, reactor: 2, boat: 2}
  - id: D
    steps:
      - {name: deposit, tool: cvd, time: 128, reactor: 1, boat: 2}
  - id: E
    steps:
      - {name: deposit, tool: cvd, time: 128, reactor: 1, boat: 2}
  - id: F
    steps:
      - {name: deposit, tool: cvd, time: 128, reactor: 1, boat: 1}
  - id: G
    steps:
      - {name: deposit, tool: cvd, time: 128, reactor: 1, boat: 1}
  - id: H
    steps:
      - {name: deposit, tool: cvd, time: 128, reactor: 1, boat: 2}
  - id: I
    steps:
      - {name: deposit, tool: cvd, time: 128, reactor: 1, boat: 1}
  - id: J
    steps:
      - {name: deposit, tool: cvd, time: 128, reactor: 1, boat: 1}
  - id: K
    steps:
      - {name: deposit, tool: cvd, time: 124, reactor: 1, boat: 1}
  - id: L
    steps:
      - {name: deposit, tool: cvd, time: 124, reactor: 1, boat: 2}
  - id: M
    steps:
      - {name: deposit, tool: cvd, time: 124, reactor: 1, boat: 1}
  - id: "N"
    steps:
      - {name: deposit, tool: cvd, time: 124, reactor: 1, boat: 1}
  - id: O
    steps:
      - {name: deposit, tool: cvd, time: 122, reactor: 2, boat: 1}
  - id: P
    steps:
      - {name: deposit, tool: cvd, time: 124, reactor: 1, boat: 1}
  - id: Q
    steps:
      - {name: deposit, tool: cvd, time: 120, reactor: 2, boat: 1}

optimizer: {objective: makespan}
