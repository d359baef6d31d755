name: sam
label: SAM
unit: degrees
better: lower
decimals: 2
tolerance: {relative: 0.04}
default: sam
variants:
  sam: {label: mean spectral angle, function: chromarank.metrics.sam.sam}
