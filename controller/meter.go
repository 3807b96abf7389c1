package controller

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/unit"

	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/units"
)

// Meter follows load and slip as scans arrive. It cannot look ahead as the
// analysis does, so its slip is for control and display only. It is not safe
// for concurrent use.
type Meter struct {
	*daq.Panel

	load, fine, coarse []int
	origin             []float64 // of each channel; NaN until it has been read
	bias               float64   // coarse less fine, when the fine gauges were last usable
	slip               float64
	scratch            []float64
}

// NewMeter makes a meter on which nothing has been read yet.
func NewMeter(rig *daq.Rig) (*Meter, error) {
	panel, err := daq.NewPanel(rig)
	m := &Meter{Panel: panel, slip: math.NaN(), origin: make([]float64, len(rig.Channels)),
		load: rig.Indexes(rig.Roles.Load), fine: rig.Indexes(rig.Roles.Slip), coarse: rig.Indexes(rig.Roles.SlipCoarse)}
	for i := range m.origin {
		m.origin[i] = math.NaN()
	}
	return m, err
}

// Update takes in a scan, and reports whether it renewed the load and the slip.
func (m *Meter) Update(scan daq.Scan) (load, slip bool) {
	fine := false
	for _, i := range m.Panel.Update(scan) {
		if m.Readings[i].Quality != daq.Good {
			continue
		}
		if math.IsNaN(m.origin[i]) {
			m.origin[i] = m.Readings[i].SI
		}
		load, fine = load || slices.Contains(m.load, i), fine || slices.Contains(m.fine, i)
		slip = slip || fine || slices.Contains(m.coarse, i)
	}
	if slip {
		m.updateSlip(fine)
	}
	return load, slip
}

// coarseLead is the most that plate stretch can put the coarse gauges ahead.
// Past it, the fine ones have run out of travel without saying so.
const coarseLead = 0.05 * units.Inch

func (m *Meter) updateSlip(fineRenewed bool) {
	fine, coarse := m.middle(m.fine), m.middle(m.coarse)
	switch {
	case math.IsNaN(coarse) && math.IsNaN(fine):
	case math.IsNaN(coarse):
		m.slip = fine
	case math.IsNaN(fine), m.slip > coarseLead && slices.ContainsFunc(m.fine, m.outOfRange): // the rest would step as each one left
		m.slip = math.Abs(coarse - m.bias)
	case fineRenewed:
		m.bias = min(coarse-fine, coarseLead)
		m.slip = coarse - m.bias
	}
}

func (m *Meter) outOfRange(channel int) bool { return m.Readings[channel].Quality == daq.OutOfRange }

// middle is the median movement of the usable gauges, which one that sticks or
// falls off cannot move far.
func (m *Meter) middle(gauges []int) float64 {
	m.scratch = m.scratch[:0]
	for _, i := range gauges {
		if m.Readings[i].Quality == daq.Good {
			m.scratch = append(m.scratch, math.Abs(m.travel(i)))
		}
	}
	n := len(m.scratch)
	if n == 0 {
		return math.NaN()
	}
	slices.Sort(m.scratch)
	return (m.scratch[n/2] + m.scratch[(n-1)/2]) / 2
}

// travel is how far a channel has moved from its first reading or its zero.
func (m *Meter) travel(channel int) float64 { return m.Readings[channel].SI - m.origin[channel] }

// SetZero makes a raw reading count as a channel's zero from now on.
func (m *Meter) SetZero(channel int, raw float64) {
	m.Panel.SetZero(channel, raw)
	m.origin[channel] = 0
}

// Load is the sum of the load cells' last good readings; NaN before there are any.
func (m *Meter) Load() unit.Force {
	sum := 0.0
	for _, i := range m.load {
		sum += m.Readings[i].SI
	}
	return unit.Force(sum)
}

// Slip is the magnitude of the slip; NaN before any gauge has been read.
func (m *Meter) Slip() unit.Length { return unit.Length(m.slip) }

// steady passes a signal less any spike of one reading.
type steady struct {
	last [3]float64
	n    int
}

func (s *steady) add(v float64) {
	if s.n == 0 {
		s.last = [3]float64{v, v, v}
	}
	if !math.IsNaN(v) {
		s.last[s.n%3] = v
		s.n++
	}
}

func (s *steady) value() float64 {
	a, b, c := s.last[0], s.last[1], s.last[2]
	return max(min(a, b), min(max(a, b), c))
}
