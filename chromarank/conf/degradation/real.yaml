estimator: auto  # auto serves white and correlated noise; chen is the papers' estimator, for white noise
sigma: null  # the level, if you know it
kernel: null  # if the pictures are blurred; named as for the degradation blur

about:
  name: real
  function: chromarank.datasets.degradations.real
  needs: noisy
  condition: {}
  cancels: {sigma: estimator}
  stand_ins: [{parameter: kernel, matching: "levin[1-8]", value: gaussian1, file: levin09}]
