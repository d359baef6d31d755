defaults: [mcwsnm, _self_]

rescaled: false

about:
  name: mcwsnm_released
  label: MCWSNM
  primary_for: mcwsnm
  warn_unless:
    sigma: [40, 20, 30]
    degradation: real
    parameters: {p: 0.999}
    message: the released weights work only near sigma = (40, 20, 30) and p = 0.999, and lose up to 12 dB elsewhere. mcwsnm works at any setting.
  warn_if:
    when: [{sigma_above: 0, sigma_up_to: 3.5}, {ratio_above: 1.6, sigma_up_to: 15}, {ratio_above: 4}]
    message: under faint or very unequal noise its ADMM does not converge, and the result can be worse than the input. mcwsnm works there.
  sources:
    code: [c, rescaled, iterations, step, radius, feedback]
    project: []
  departures:
    - The paper gives no weights, so they are those of the authors' code, which does not square the noise level.
    - Where all three levels of a group have fallen to 0, it becomes its mean. The authors' code does that through a threshold of NaN.
    - The code has no settings for real noise. Apart from the paper's patch size and members, the synthetic ones are kept.
