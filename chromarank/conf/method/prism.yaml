passes: 2
scales: 2
radius: 17
blend: 0.45
ridge: 0.7
share: 0.6

about:
  name: prism
  label: PRISM
  function: chromarank.methods.prism.method.prism
  citation: This project's own. It combines NL-Ridge (S. Herbreteau, C. Kervrann, 2022), NL-Bayes (M. Lebrun, A. Buades, J.-M. Morel, 2013) and conservative scale recomposition (G. Facciolo, N. Pierazzo, J.-M. Morel, 2017).
  degradations: [gaussian, real]
  sigma_per_channel: true
  limits: {passes: [1, 2], blend: [0, 1], share: [0, 1], ridge: [0.01, 100]}
  sources:
    project: [passes, scales, radius, blend, ridge, share]
  cost: 2
