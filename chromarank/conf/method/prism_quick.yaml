defaults: [prism, _self_]

threshold: 2.4
passes: 2
scales: auto
camera_passes: [0, 0, 0]

about:
  name: prism_quick
  label: PRISM (quick)
  presets:
    - {when: {degradation: real}, scales: 3}  # a camera's noise needs the scales most
    - {scales: 1}
  cost: 1
