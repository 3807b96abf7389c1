description: Loadstar DI-100 and DI-1000, streaming (text, 9600 baud)
source: From documents of one public driver. It has not been tried on hardware.
# The reading is in whatever unit the interface is set to.
needs: [unit]
device:
  text: {start: wc, stop: "\r", pattern: '[+-]? *\d+(?:\.\d+)?'}
inputs:
  force: {field: 1}
