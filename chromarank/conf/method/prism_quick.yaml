defaults: [prism, _self_]

scales: auto

about:
  name: prism_quick
  label: PRISM (quick)
  presets:
    - {when: {degradation: real}, threshold: 2.6, passes: 1, scales: 3}  # a camera's noise needs the scales most
    - {threshold: 2.4, passes: 2, scales: 1, patch_size: [4, 5, 4, 7]}
  cost: 1
