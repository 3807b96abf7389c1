description: Mark-10 Series 5 force gauge (text)
source: From documents. It has not been tried on hardware.
# The gauge sends tension as negative, unless its panel inverts or drops the
# sign. Each reading is converted from the unit that comes with it, and one
# with no unit is refused: leave the output format on "numeric and units".
device:
  text: {request: "?C", pattern: '[+-]? *\d+(?:\.\d+)? *(?P<unit>[A-Za-z]+)'}
inputs:
  force: {field: 1, unit: lbf}
