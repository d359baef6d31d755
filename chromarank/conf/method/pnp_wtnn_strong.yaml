defaults: [pnp_wtnn, _self_]

level: 30.0

about:
  name: pnp_wtnn_strong
  label: PnP-WTNN (level 30)
  primary_for: pnp_wtnn
  sources:
    calibrated: []
    fitted: [level]
  departures:
    - The paper's level, 0.25, has no unit. On Airplane, 30 gives the printed scores of both denoisers, and was chosen for that. pnp_wtnn scores more.
    - The loop starts from an interpolation of the known samples, and finds new groups in every second iteration. The paper states neither.
  cost: 80
