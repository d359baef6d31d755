grey: false  # true: their rounded luma

about:
  name: samples
  label: scikit-image samples
  function: chromarank.datasets.samples.samples
  credit: Pictures that come with scikit-image, by NASA (astronaut), Rachel Michetti (coffee), Stefan van der Walt (chelsea) and SpaceX (rocket).
  terms: Public domain or CC0.
