clean: null  # a folder of references
noisy: null  # a folder of noisy pictures; with both, files are paired by name, as in 1_GT.png and 1_NOISY.png
data_range: null  # white in files of floats, or of 12 bits stored as 16; null accepts floats that are plainly 0-1 or 0-255
channel_axis: null  # of the bands in arrays, 0 or -1; null tells it from the shape

about:
  name: folder
  label: Your images
  function: chromarank.datasets.folder.folder
  credit: Your own files.
  terms: Your own.
