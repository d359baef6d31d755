weight: 0.01  # the paper's lambda
mu1: 1.5e-3
mu2: 1.0e-3
rounds: 5
iterations: 5
patch_size: auto
members: auto
step: auto
radius: 30
start_alpha: 3.0  # these are lrtv's
start_beta: 0.5
start_rho: 0.3
start_level: 14.0
start_iterations: 10
start_patch_size: 6
start_members: 40
start_step: 5
start_radius: 15

about:
  name: mswnnm
  label: MSWNNM
  function: chromarank.methods.baselines.mswnnm.mswnnm
  citation: N. Yair, T. Michaeli, "Multi-Scale Weighted Nuclear Norm Image Restoration", CVPR 2018
  degradations: [blur]
  channels: each
  note: started from LRTV's result, where the authors start from IRCNN's
  presets:
    - {when: {sigma_up_to: 20}, patch_size: 6, step: 2, members: 60}
    - {when: {sigma_up_to: 40}, patch_size: 7, step: 2, members: 80}
    - {when: {sigma_up_to: 60}, patch_size: 8, step: 3, members: 110}
    - {patch_size: 9, step: 3, members: 130}
  limits: {mu1: [1.0e-9, null], mu2: [1.0e-9, null], start_beta: [1.0e-6, null], start_rho: [1.0e-6, null]}
  sources:
    code: [weight, mu1, mu2, rounds, iterations, patch_size, members, step, radius]
    calibrated: [start_alpha, start_level]
    project: [start_beta, start_rho, start_iterations, start_patch_size, start_members, start_step, start_radius]
  calibrated_on: {set12: [House, Starfish]}
  departures:
    - The authors start from IRCNN with its grey denoisers, whose weights are not at hand. At sigma 25 the method only polishes its start, so this column says more about LRTV than about the printed one.
    - Under a milder blur than those of the QWNNM paper, the data's weight is lowered.
  cost: 80
