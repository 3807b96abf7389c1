description: A drive of the virtual rig (simulated)
source: From the documents of package sim. It has not been tried on hardware.
device:
  watchdog:
    arm: [{address: 4, value: 1000}]   # ms
    armed: [{address: 4, value: 1000}]
inputs:
  fault: {address: 5}
  emergency_stop: {address: 6}
