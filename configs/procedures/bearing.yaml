# A bolted connection in cold-formed sheet, taken past its peak.
name: Bearing
steps:
  - zero: {}
  - ramp: {rate: 0.1 in/min, until: {slip: 1 in, load_drop: 40 %}}
  - unload: {rate: 0.2 in/min, until: {load: 0.05 kip}}
limits:
  load: 20 kip
  stroke: 1.5 in
  imbalance: 0.05 in
  no_load: 0.3 in   # the bolt may slide 1/4 in before it engages
  stale: 500 ms
