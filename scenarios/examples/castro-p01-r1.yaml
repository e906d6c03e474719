# A wet bench: 8 lots, 4 baths, one robot
#
# Problem P1 of Castro, Zeballos and Méndez (2012), "Hybrid time slots sequencing model for a
# class of scheduling problems", from their Table 1.
#
#   fabhorizon solve castro-p01-r1

version: 1
name: castro-p01-r1
time_unit: min  # of bare numbers; 90s, 1.5h and 2d work anywhere

tools:
  - name: bench
    kind: wet_bench
    robots: 1
    # A lot stays exactly its time in a chemical bath, and at least its time in water.
    baths: [chemical, water, chemical, water]
    transfers: [1.2, 0.6, 0.8, 1, 0.4]  # into each bath, and out

# Each lot has its own time in each bath.
lots:
  - id: L1
    steps:
      - {name: etch, tool: bench, baths: [4.3, 6.7, 11.3, 6.3]}
  - id: L2
    steps:
      - {name: etch, tool: bench, baths: [5.8, 6.7, 8.2, 6.5]}
  - id: L3
    steps:
      - {name: etch, tool: bench, baths: [10.6, 6.7, 2.6, 6.4]}
  - id: L4
    steps:
      - {name: etch, tool: bench, baths: [2.7, 6.9, 6.9, 7.6]}
  - id: L5
    steps:
      - {name: etch, tool: bench, baths: [4.1, 6.7, 11, 6.8]}
  - id: L6
    steps:
      - {name: etch, tool: bench, baths: [3.7, 6.9, 2.5, 6.4]}
  - id: L7
    steps:
      - {name: etch, tool: bench, baths: [10.5, 6.7, 3.7, 6.6]}
  - id: L8
    steps:
      - {name: etch, tool: bench, baths: [3.9, 6.8, 6.6, 6.4]}

optimizer: {objective: makespan}
