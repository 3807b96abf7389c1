description: Advantech ADAM-4016, 4017 and 4117, and ICP DAS I-7000 (DCON text)
source: From documents. It has not been tried on hardware.
# Set the module to engineering units. The device's id is its address. For
# checksums, add "text: {checksum: true}" to the device. These modules do not
# flag a voltage over range, so each channel must state its own range.
needs: [unit, range]
device:
  text: {request: "#{id}", pattern: '>(?:[+-]\d+\.\d+)+'}
inputs:
  ai0: {field: 1}
  ai1: {field: 2}
  ai2: {field: 3}
  ai3: {field: 4}
  ai4: {field: 5}
  ai5: {field: 6}
  ai6: {field: 7}
  ai7: {field: 8}
