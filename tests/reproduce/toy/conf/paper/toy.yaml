name: toy
label: Toy
title: A paper for tests
citation: None
method: smooth
published: toy.csv

tables:
  "1":
    caption: Two methods at two levels.
    dataset: {name: folder, clean: clean}
    degradation: gaussian
    conditions: [{sigma: 10}, {sigma: 30}]
    methods: [shift, smooth]
  "2":
    caption: No noise, and so an error of exactly 16, which is 24.05 dB.
    dataset: {name: folder, clean: clean}
    degradation: gaussian
    conditions: [{sigma: 0}]
    methods:
      - {name: earlier, quoted: true}
      - {name: shift, parameters: {by: 16}}
      - smooth
    scoring: raw
