# 36 lots on three batch tools, with setups, qual-runs and due dates
#
# The numbers are generated at random, not data from a fab.
#
#   fabhorizon solve dry-strip-36

version: 1
name: dry-strip-36
time_unit: min  # of bare numbers; 90s, 1.5h and 2d work anywhere

tools:
  - name: strip
    kind: batch
    count: 3
    capacity: 3  # lots of one recipe, which start and end together
    setups:
      - {from: A, to: B, time: 14}
      - {from: A, to: C, time: 7}
      - {from: A, to: D, time: 5}
      - {from: B, to: A, time: 10}
      - {from: B, to: C, time: 12}
      - {from: B, to: D, time: 13}
      - {from: C, to: A, time: 18}
      - {from: C, to: B, time: 16}
      - {from: C, to: D, time: 13}
      - {from: D, to: A, time: 7}
      - {from: D, to: B, time: 18}
      - {from: D, to: C, time: 20}
    qual_run: {after: 3, time: 30}  # before a recipe that sat out that many batches

# One route for each recipe.
routes:
  - name: A
    steps:
      - {name: strip, tool: strip, recipe: A, time: 65}
  - name: B
    steps:
      - {name: strip, tool: strip, recipe: B, time: 40}
  - name: C
    steps:
      - {name: strip, tool: strip, recipe: C, time: 40}
  - name: D
    steps:
      - {name: strip, tool: strip, recipe: D, time: 100}

lots:
  - {id: L1, route: B, release: 1, due: 78, weight: 2}
  - {id: L2, route: A, release: 18, due: 157, weight: 3}
  - {id: L3, route: D, release: 43, due: 285, weight: 5}
  - {id: L4, route: A, release: 63, due: 193, weight: 3}
  - {id: L5, route: D, release: 70, due: 212, weight: 5}
  - {id: L6, route: C, release: 85, due: 137, weight: 4}
  - {id: L7, route: B, release: 86, due: 145, weight: 3}
  - {id: L8, route: B, release: 94, due: 182, weight: 2}
  - {id: L9, route: A, release: 104, due: 222, weight: 3}
  - {id: L10, route: C, release: 106, due: 169, weight: 5}
  - {id: L11, route: C, release: 111, due: 194}
  - {id: L12, route: C, release: 120, due: 169}
  - {id: L13, route: D, release: 120, due: 329, weight: 3}
  - {id: L14, route: D, release: 124, due: 292, weight: 3}
  - {id: L15, route: C, release: 131, due: 221, weight: 2}
  - {id: L16, route: B, release: 150, due: 212, weight: 4}
  - {id: L17, route: A, release: 151, due: 282, weight: 2}
  - {id: L18, route: A, release: 154, due: 242, weight: 3}
  - {id: L19, route: C, release: 166, due: 242}
  - {id: L20, route: B, release: 176, due: 243}
  - {id: L21, route: C, release: 190, due: 250, weight: 2}
  - {id: L22, route: C, release: 197, due: 250, weight: 3}
  - {id: L23, route: B, release: 199, due: 265, weight: 3}
  - {id: L24, route: A, release: 200, due: 317, weight: 4}
  - {id: L25, route: D, release: 202, due: 405, weight: 4}
  - {id: L26, route: A, release: 213, due: 304, weight: 5}
  - {id: L27, route: C, release: 231, due: 330, weight: 2}
  - {id: L28, route: A, release: 236, due: 320, weight: 5}
  - {id: L29, route: C, release: 251, due: 347, weight: 2}
  - {id: L30, route: A, release: 253, due: 368, weight: 4}
  - {id: L31, route: A, release: 253, due: 332, weight: 4}
  - {id: L32, route: A, release: 254, due: 368, weight: 5}
  - {id: L33, route: B, release: 259, due: 327, weight: 5}
  - {id: L34, route: D, release: 259, due: 409, weight: 4}
  - {id: L35, route: A, release: 263, due: 403}
  - {id: L36, route: B, release: 268, due: 325, weight: 4}

optimizer: {objective: tardiness-and-makespan}
