package analysis

var BendingOf = bendingOf
