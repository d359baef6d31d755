name: ergas
label: ERGAS
unit: ""
better: lower
decimals: 2
tolerance: {relative: 0.04}
spread: 0.05
default: ergas
variants:
  ergas: {label: Wald's definition, function: chromarank.metrics.ergas.ergas, arguments: {mean_power: 2}}
  ergas_msiqa: {label: as in the MSIQA script, function: chromarank.metrics.ergas.ergas, arguments: {mean_power: 1}}
