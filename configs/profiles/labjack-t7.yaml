description: LabJack T7 analogue inputs, and DAC0 as a velocity command (Modbus TCP)
source: From documents. It has not been tried on hardware.
# Raw readings are volts. Set an input's range or negative channel in the
# device's setup: range (float32: 10, 1, 0.1, 0.01) at 40000 + 2n, negative
# channel (199, or n + 1 for differential) at 41000 + n.
#
# As an actuator, DAC0 may feed a controller that closes its own loop. It must
# not feed a bare valve, where 0 V does not hold position:
#   velocity: {address: 1000, type: float32, scale: 0.2, offset: -0.5, unit: in/min}
#   heartbeat: {address: 61614, type: uint32, value: 21331, period: 200 ms}
device:
  max_hole: 0
  watchdog:
    arm:
      - {address: 61600, type: uint32, value: 0}       # off while it is configured
      - {address: 61604, type: uint32, value: 2}       # seconds
      - {address: 61610, type: uint32, value: 1}       # strict, or any polling would feed it
      - {address: 61612, type: uint32, value: 21331}   # the key that does feed it
      - {address: 61642, type: float32, at_rest: true} # what DAC0 falls back to
      - {address: 61640, type: uint32, value: 1}
      - {address: 61600, type: uint32, value: 1}
    armed:
      - {address: 61600, type: uint32, value: 1}
      - {address: 61610, type: uint32, value: 1}
      - {address: 61640, type: uint32, value: 1}
      - {address: 61642, type: float32, at_rest: true}
inputs:
  ain0: {address: 0, type: float32, unit: V}
  ain1: {address: 2, type: float32, unit: V}
  ain2: {address: 4, type: float32, unit: V}
  ain3: {address: 6, type: float32, unit: V}
  ain4: {address: 8, type: float32, unit: V}
  ain5: {address: 10, type: float32, unit: V}
  ain6: {address: 12, type: float32, unit: V}
  ain7: {address: 14, type: float32, unit: V}
  ain8: {address: 16, type: float32, unit: V}
  ain9: {address: 18, type: float32, unit: V}
  ain10: {address: 20, type: float32, unit: V}
  ain11: {address: 22, type: float32, unit: V}
  ain12: {address: 24, type: float32, unit: V}
  ain13: {address: 26, type: float32, unit: V}
  test: {address: 55100, type: uint32}   # always 0x00112233
  serial_number: {address: 60028, type: uint32}
