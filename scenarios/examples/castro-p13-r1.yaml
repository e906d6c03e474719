# A wet bench: 15 lots, 12 baths, one robot
#
# Problem P13 of Castro, Zeballos and Méndez (2012), "Hybrid time slots sequencing model for a
# class of scheduling problems", from their Table 1.
#
#   fabhorizon solve castro-p13-r1

version: 1
name: castro-p13-r1
time_unit: min  # of bare numbers; 90s, 1.5h and 2d work anywhere

tools:
  - name: bench
    kind: wet_bench
    robots: 1
    # A lot stays exactly its time in a chemical bath, and at least its time in water.
    baths: [chemical, water, chemical, water, chemical, water, chemical, water, chemical, water, chemical, water]
    transfers: [1.2, 0.6, 0.8, 1, 0.4, 0.6, 1, 1, 0.8, 0.4, 0.8, 1, 1.2]  # into each bath, and out

# Each lot has its own time in each bath.
lots:
  - id: L1
    steps:
      - {name: etch, tool: bench, baths: [4.3, 6.7, 11.3, 6.3, 2.5, 6.9, 8.1, 7.5, 4.2, 7.1, 3.9, 6.8]}
  - id: L2
    steps:
      - {name: etch, tool: bench, baths: [5.8, 6.7, 8.2, 6.5, 4.9, 6.5, 12.8, 6.8, 10.4, 6.7, 11.8, 6.7]}
  - id: L3
    steps:
      - {name: etch, tool: bench, baths: [10.6, 6.7, 2.6, 6.4, 2.7, 7.3, 13, 6.6, 11.4, 6.8, 9.2, 6.6]}
  - id: L4
    steps:
      - {name: etch, tool: bench, baths: [2.7, 6.9, 6.9, 7.6, 3.5, 7.4, 3.9, 6.6, 7.2, 6.7, 3.9, 6.8]}
  - id: L5
    steps:
      - {name: etch, tool: bench, baths: [4.1, 6.7, 11, 6.8, 7.4, 6.2, 3.1, 6.3, 3.7, 6.2, 9.4, 6.9]}
  - id: L6
    steps:
      - {name: etch, tool: bench, baths: [3.7, 6.9, 2.5, 6.4, 6.5, 6.6, 2.5, 6.6, 2.6, 6.5, 2.7, 6.3]}
  - id: L7
    steps:
      - {name: etch, tool: bench, baths: [10.5, 6.7, 3.7, 6.6, 11.9, 6.6, 2.6, 6.2, 6.9, 6.5, 3.9, 6.8]}
  - id: L8
    steps:
      - {name: etch, tool: bench, baths: [3.9, 6.8, 6.6, 6.4, 3.3, 6.9, 3.4, 6.4, 11.3, 6.7, 5.8, 7.5]}
  - id: L9
    steps:
      - {name: etch, tool: bench, baths: [2.5, 7.5, 1.4, 7.6, 6.6, 6.8, 11, 6.9, 12.9, 6.5, 5.2, 7.8]}
  - id: L10
    steps:
      - {name: etch, tool: bench, baths: [10.8, 6.7, 10.1, 6.5, 2.5, 6.6, 2.7, 7.1, 4.6, 6.5, 11.4, 6.3]}
  - id: L11
    steps:
      - {name: etch, tool: bench, baths: [8.7, 6.2, 4.2, 7.2, 6.1, 6.2, 5.9, 6.5, 4.6, 6.7, 8.8, 6.6]}
  - id: L12
    steps:
      - {name: etch, tool: bench, baths: [7, 6.3, 7.2, 6.6, 2.7, 6.7, 8.9, 7.1, 2.9, 6.7, 6.4, 6.8]}
  - id: L13
    steps:
      - {name: etch, tool: bench, baths: [9.1, 6.8, 2.8, 6.4, 5.9, 6.4, 5.9, 6.9, 10.4, 6.9, 8.8, 6.5]}
  - id: L14
    steps:
      - {name: etch, tool: bench, baths: [2.7, 6.1, 11.4, 6.9, 7.7, 6.4, 5.1, 6.2, 4.7, 6.9, 10, 6.8]}
  - id: L15
    steps:
      - {name: etch, tool: bench, baths: [2.8, 6.8, 6.8, 6.3, 4.2, 6.7, 8.5, 6.6, 5.7, 6.5, 4.3, 6.9]}

optimizer: {objective: makespan}
