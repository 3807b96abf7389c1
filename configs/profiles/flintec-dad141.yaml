description: Flintec DAD 141.1 load cell amplifier (Modbus RTU or TCP)
source: From documents. It has not been tried on hardware.
# Weights come with no decimal point; the channel states the scale and unit.
needs: [scale, unit]
inputs:
  gross: {address: 0x3300, type: int32, status: {address: 0x3304, overload: [0, 1]}}
  net: {address: 0x3302, type: int32, status: {address: 0x3304, overload: [0, 1]}}
