# 8 lots on two batch tools, with setups, qual-runs and due dates
#
# The numbers are generated at random, not data from a fab.
#
#   fabhorizon solve dry-strip-8

version: 1
name: dry-strip-8
time_unit: min  # of bare numbers; 90s, 1.5h and 2d work anywhere

tools:
  - name: strip
    kind: batch
    count: 2
    capacity: 3  # lots of one recipe, which start and end together
    setups:
      - {from: A, to: B, time: 7}
      - {from: A, to: C, time: 13}
      - {from: A, to: D, time: 8}
      - {from: B, to: A, time: 20}
      - {from: B, to: C, time: 19}
      - {from: B, to: D, time: 20}
      - {from: C, to: A, time: 17}
      - {from: C, to: B, time: 11}
      - {from: C, to: D, time: 8}
      - {from: D, to: A, time: 20}
      - {from: D, to: B, time: 5}
      - {from: D, to: C, time: 17}
    qual_run: {after: 2, time: 30}  # before a recipe that sat out that many batches

# One route for each recipe.
routes:
  - name: A
    steps:
      - {name: strip, tool: strip, recipe: A, time: 50}
  - name: B
    steps:
      - {name: strip, tool: strip, recipe: B, time: 85}
  - name: C
    steps:
      - {name: strip, tool: strip, recipe: C, time: 100}
  - name: D
    steps:
      - {name: strip, tool: strip, recipe: D, time: 100}

lots:
  - {id: L1, route: A, due: 118}
  - {id: L2, route: A, release: 29, due: 90, weight: 5}
  - {id: L3, route: A, release: 34, due: 155, weight: 4}
  - {id: L4, route: B, release: 55, due: 264}
  - {id: L5, route: B, release: 57, due: 243, weight: 4}
  - {id: L6, route: B, release: 77, due: 217, weight: 2}
  - {id: L7, route: D, release: 89, due: 332}
  - {id: L8, route: D, release: 92, due: 320, weight: 5}

optimizer: {objective: tardiness-and-makespan}
