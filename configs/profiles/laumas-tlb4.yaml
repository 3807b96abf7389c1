description: Laumas TLB4 and TLU weight transmitters (Modbus RTU)
source: From documents; the status bits are those of a sister model. It has not been tried on hardware.
# Weights come as magnitudes with no decimal point. The channel states the
# decimals and unit set on the instrument, such as "scale: 0.01, unit: kN".
needs: [scale, unit]
device: {max_registers: 32}
inputs:
  gross: {address: 7, type: int32, status: {address: 6, sign: 7, fault: [0, 1], overload: [2, 3, 4]}}
  net: {address: 9, type: int32, status: {address: 6, sign: 8, fault: [0, 1], overload: [2, 3, 4, 5]}}
