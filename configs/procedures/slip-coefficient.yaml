# Slips a bolted joint gently, and stops well before the bolts bear.
name: Slip coefficient
steps:
  - zero: {}
  - seat: {rate: 0.02 in/min, until: {load: 5 kip}}
  - hold: {until: {time: 10 s}}
  - ramp: {rate: 0.02 in/min, max_slip_rate: 0.003 in/min, until: {slip: 0.05 in}}
  - unload: {rate: 0.2 in/min, until: {load: 1 kip}}
limits:
  load: 400 kip
  stroke: 1 in
  imbalance: 0.05 in
  pretension_loss: 30 %
  no_load: 0.15 in
  stale: 500 ms
