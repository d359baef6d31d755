kernel: gaussian  # gaussian, motion, average, a width as in gaussian2.0, levin1 to levin8, or the path of a file
sigma: 25
rounding: none  # uint8 stores the input in 8 bits; floor_before_noise rounds down before the noise is added

about:
  name: blur
  function: chromarank.datasets.degradations.blur
  needs: clean
  condition: {blur: kernel, sigma: sigma}
  stand_ins: [{parameter: kernel, matching: "levin[1-8]", value: gaussian1, file: levin09}]
