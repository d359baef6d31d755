defaults: [svtv, _self_]

reference_side: 256  # that of the calibration images

about:
  name: svtv_scaled
  label: SV-TV (scaled)
  primary_for: svtv
  departures:
    - The authors give alpha only for denoising. Here its constant is calibrated for deblurring, and it grows with sigma and the image's size as theirs does. Below 256 x 256 it does not fall, or noise would be left.
    - The differences are periodic in every step, and all iterations are run.
