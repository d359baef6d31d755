penalties: auto  # of the half-quadratic splitting, in units of 1 / sigma^2

about:
  name: epll
  label: EPLL
  function: chromarank.methods.baselines.epll.epll
  citation: D. Zoran, Y. Weiss, "From Learning Models of Natural Image Patches to Whole Image Restoration", ICCV 2011
  degradations: [gaussian, real]
  probe_tolerance: 0.005  # rounding in the training can send a patch to another component
  channels: each
  probe_supplies: chromarank.methods.baselines.probe_supplies.epll
  trained:
    prior: {function: chromarank.methods.baselines.epll_training.train, dataset: bsd60}
  presets:
    - {when: {sigma_up_to: 49.99}, penalties: [1.0, 4.0, 8.0, 16.0, 32.0]}
    - {penalties: [1.0, 4.0, 8.0, 16.0, 32.0, 64.0, 128.0]}
  sources:
    code: [penalties]
  limits: {penalties: [0.001, 1.0e+6]}
  note: retrained
  departures:
    - The authors' mixture may not be redistributed. This one has the same size, and is trained on 60 Berkeley images where theirs had 200.
    - The authors advise the two last penalties for high noise without naming a level. They are used from sigma 50.
  bytes_per_pixel: 100
  cost: 23
