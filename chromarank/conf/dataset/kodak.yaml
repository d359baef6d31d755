collection: kodak

about:
  name: kodak
  label: Kodak
  function: chromarank.datasets.manifest.listed
  credit: Eastman Kodak's PhotoCD samples, in Rich Franzen's PNG edition.
  terms: Generally understood to be released for unrestricted use.
