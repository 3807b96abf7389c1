description: Advantech ADAM-6017 analogue inputs (Modbus TCP)
source: From documents of one public driver. It has not been tried on hardware.
# Raw readings run from 0 to 65535 over the range set on the module. For a
# unipolar range, scale is its span / 65535 and offset its low end.
needs: [scale, unit]
inputs:
  ai0: {address: 0}
  ai1: {address: 1}
  ai2: {address: 2}
  ai3: {address: 3}
  ai4: {address: 4}
  ai5: {address: 5}
  ai6: {address: 6}
  ai7: {address: 7}
