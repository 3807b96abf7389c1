# Relieves a frame that a stopped test has left under load.
name: Unload
steps:
  - unload: {rate: 0.2 in/min, until: {load: 1 kip}}
limits:
  load: 600 kip
  stroke: 1.5 in
  imbalance: 0.05 in
  no_load: 0.1 in
  stale: 500 ms
