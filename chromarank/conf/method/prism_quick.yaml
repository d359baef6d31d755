defaults: [prism, _self_]

passes: 2
scales: 1

about:
  name: prism_quick
  label: PRISM (quick)
  cost: 1
