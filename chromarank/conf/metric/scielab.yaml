name: scielab
label: S-CIELAB
unit: ΔE
better: lower
decimals: 3
tolerance: {relative: 0.04}
spread: 0.05
default: scielab_mean
variants:
  scielab_mean: {label: mean error, function: chromarank.metrics.scielab.mean_error, colour_only: true}
  scielab_max: {label: largest error, function: chromarank.metrics.scielab.largest_error, colour_only: true}
  scielab_fraction_above_5:
    label: share of errors above 5
    function: chromarank.metrics.scielab.fraction_above
    arguments: {threshold: 5}
    colour_only: true
