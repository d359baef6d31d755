# format1/ and format2/ were written by the first version with that format, from this paper:
#   chromarank --config-dir conf +paper=stored "metrics=[psnr,ssim]", and the same with action=export
# users1/ to users3/ hold two runs of tests/reproduce/toy with an own method, on synthetic pictures, less most figures.
label: Stored
published: stored.csv
tables:
  "1": &small
    dataset: samples
    images: [coffee]
    crop: 24
    conditions: [{sigma: 20}]
    methods: [degraded, cbm3d, wnnm]
figures:
  "2": {<<: *small, kind: error_counts, function: chromarank.metrics.scielab.error_map, up_to: 6}
