rules:
  - name: mine
    params: {k: 0.5, größe: -2}
    groups:
      - tools: "etch*"
        order: [setup, max(time,  k * slack) / weight, "type == 'a;b' ? 0 : 1", -wait]
        admit: "let x = wait; x > 2 * hour"
        recheck: 90s
      - tools: cvd
        batch: fullest
        start_batch: |
          batch_size >= 2
          or not more_coming
  - name: "+other"
    groups: [{order: -weight; due, admit: TRUE}]
