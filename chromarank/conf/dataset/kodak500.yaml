collection: kodak
centre: 500  # FFDNet's crops, which the later papers on denoising use

about:
  name: kodak500
  label: Kodak24
  function: chromarank.datasets.manifest.listed
  credit: Eastman Kodak's PhotoCD samples, in Rich Franzen's PNG edition.
  terms: Generally understood to be released for unrestricted use.
