name: mcwsnm
label: MCWSNM
title: Multichannel Color Image Denoising via Weighted Schatten p-norm Minimization
citation: X. Huang, B. Du, W. Liu, IJCAI 2020
bibtex: |
  @inproceedings{huang2020mcwsnm,
    author = {Huang, X. and Du, B. and Liu, W.},
    title = {Multichannel Color Image Denoising via Weighted {Schatten} p-norm Minimization},
    booktitle = {International Joint Conference on Artificial Intelligence},
    year = {2020}
  }
method: mcwsnm_released
published: mcwsnm.csv

tables:
  "1":
    caption: Ten photographs with real camera noise.
    dataset: cc10
    degradation: real
    average: none
    methods: &on_real_noise
      - {name: nc, degradation: &chen {estimator: chen}}
      - {name: ncsr, degradation: *chen}
      - {name: pgpd, degradation: *chen}
      - name: mcwnnm
        degradation: *chen
        sigma_factor: 4
        note: &factor Given four times Chen's estimate of the noise, as in MCWNNM's code.
      - name: dncnn
        degradation: *chen
        sigma: 5
        scoring: uint8
        note: &network Given a fixed sigma of 5 and rounded to 8 bits, which is what reproduces the printed column.
      - {name: ffdnet, degradation: *chen, sigma: 5, scoring: uint8, note: *network}
      - {name: ircnn, degradation: *chen}
      - {name: mcwsnm_released, printed: mcwsnm, degradation: *chen, sigma_factor: 4, note: *factor}
      - {name: mcwsnm, note: Given this project's estimate of the noise.}
