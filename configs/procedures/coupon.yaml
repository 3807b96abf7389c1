# A tensile coupon, taken to fracture.
name: Tensile coupon
steps:
  - zero: {}
  - ramp: {rate: 0.05 in/min, until: {load_drop: 60 %}}
  - unload: {rate: 0.2 in/min, until: {load: 0.05 kip}}
limits:
  load: 50 kip
  stroke: 2 in
  imbalance: 0.05 in
  no_load: 0.3 in   # the load is nearly flat about its peak
  stale: 500 ms
