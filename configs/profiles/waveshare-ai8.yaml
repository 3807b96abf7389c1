description: Waveshare Analog Input 8CH (Modbus RTU, 9600 8N1)
source: From documents and a public driver; that volts come as mV is unconfirmed. It has not been tried on hardware.
# Its 12 bits are too coarse for slip. Raw readings are mV or µA. Set each
# input's mode at 0x1000 + n in the device's setup (0 voltage, 2 for 0-20 mA,
# 3 for 4-20 mA), and its jumper to match.
inputs:
  voltage0: {table: input, address: 0, scale: 0.001, unit: V}
  voltage1: {table: input, address: 1, scale: 0.001, unit: V}
  voltage2: {table: input, address: 2, scale: 0.001, unit: V}
  voltage3: {table: input, address: 3, scale: 0.001, unit: V}
  voltage4: {table: input, address: 4, scale: 0.001, unit: V}
  voltage5: {table: input, address: 5, scale: 0.001, unit: V}
  voltage6: {table: input, address: 6, scale: 0.001, unit: V}
  voltage7: {table: input, address: 7, scale: 0.001, unit: V}
  current0: {table: input, address: 0, scale: 0.001, unit: mA}
  current1: {table: input, address: 1, scale: 0.001, unit: mA}
  current2: {table: input, address: 2, scale: 0.001, unit: mA}
  current3: {table: input, address: 3, scale: 0.001, unit: mA}
  current4: {table: input, address: 4, scale: 0.001, unit: mA}
  current5: {table: input, address: 5, scale: 0.001, unit: mA}
  current6: {table: input, address: 6, scale: 0.001, unit: mA}
  current7: {table: input, address: 7, scale: 0.001, unit: mA}
