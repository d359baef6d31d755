# Your own method. The key `own` says where it is: method=own own=mine.py:denoise
about:
  name: own
  label: Own
  function: null
  citation: Your method.
  degradations: [any]
  sigma_per_channel: if_they_differ
