# A double-shear tension splice, loaded as in Waite et al. (2022).
name: Tension splice
steps:
  - zero: {}   # load, slip, stroke and strain; never the bolt cells
  # A step ends on whichever comes first: slip, load, load_drop (fracture) or time.
  - ramp: {rate: 0.02 in/min, until: {slip: 0.25 in, load_drop: 60 %}}
  - unload: {rate: 0.2 in/min, until: {load: 1 kip}}
# Each limit stops the test. To hold or warn, write {max: 1.5 in, action: hold}.
limits:
  load: 550 kip           # keep it within the frame and the load cells
  stroke: 1.5 in          # from the start of the test
  imbalance: 0.05 in      # between two actuators; needs their stroke channels
  pretension_loss: 50 %   # of any bolt; needs the bolt cells
  no_load: 0.15 in        # of travel with no change in a load cell
  stale: 500 ms           # without a valid reading
