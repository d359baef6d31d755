width: auto

about:
  label: Smooth
  function: toy_methods.smooth
  citation: A Gaussian filter.
  degradations: [gaussian, real]
  presets:
    - {when: {sigma_up_to: 10}, width: 0.5}
    - {width: 1.0}
  sources: {calibrated: [width]}
  calibrated_on: {folder: [c]}
