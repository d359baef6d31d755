defaults: [pnp_cbm3d, _self_]

level: 30.0

about:
  name: pnp_cbm3d_strong
  label: PnP-CBM3D (level 30)
  primary_for: pnp_cbm3d
  sources:
    calibrated: []
    fitted: [level]
  departures:
    - The paper's level, 0.25, has no unit. On Airplane, 30 gives the printed scores of both denoisers, and was chosen for that. pnp_cbm3d scores more.
    - The loop starts from an interpolation of the known samples, and finds new groups in every second iteration. The paper states neither.
  cost: 55
