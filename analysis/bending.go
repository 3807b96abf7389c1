package analysis

import (
	"math"
	"strings"

	"github.com/sliprig/sliprig/internal/signal"
)

// addBending adds each set's percent bending at the slip load, or else at the peak, and the worst of them.
func (r *Result) addBending(sets [][]Series) {
	for _, set := range sets {
		var names []string
		for _, s := range set {
			names = append(names, s.Name)
		}
		percent := bendingAt(*r.moment, set)
		if math.IsNaN(percent) {
			r.warn("no_bending", "there is no percent bending at "+listed(names)+", because their strain is missing or lost in noise")
			continue
		}
		r.Bending = append(r.Bending, Bending{Channels: names, Percent: percent})
		r.Values[PercentBending] = Quantity{Value: max(percent, r.Values[PercentBending].Value), Unit: "%"}
	}
}

// bendingAt gives a set of gauges' percent bending at a moment, or NaN.
func bendingAt(m moment, set []Series) float64 {
	const minSignalToNoise = 20 // of the mean strain; with less, noise alone adds 5 % of bending
	strains := make([]float64, len(set))
	var total, worstNoise float64
	for i, s := range set {
		noise := signal.Noise(s.Values)
		strains[i] = m.valueOf(s)
		if !s.Zeroed {
			strains[i] -= smoothedStart(s.Values, noise)
		}
		total += strains[i]
		worstNoise = max(worstNoise, noise)
	}
	if math.Abs(total) > minSignalToNoise*worstNoise*float64(len(set)) {
		return bendingOf(strains...)
	}
	return math.NaN()
}

// bendingOf gives the percent bending from two opposite strains,
// 100 |e1 − e2| / |e1 + e2|, or from four in turn at 90°,
// 100 × ½ √((e1 − e3)² + (e2 − e4)²) / |mean|. It is NaN for any other number.
func bendingOf(e ...float64) float64 {
	switch len(e) {
	case 2:
		return 100 * math.Abs(e[0]-e[1]) / math.Abs(e[0]+e[1])
	case 4:
		return 50 * math.Hypot(e[0]-e[2], e[1]-e[3]) / math.Abs((e[0]+e[1]+e[2]+e[3])/4)
	}
	return math.NaN()
}

// smoothedStart gives a signal's first value, with less noise than one sample has.
func smoothedStart(x []float64, noise float64) float64 {
	const (
		samples       = 64
		maxCorrection = 3 // standard deviations; a larger one means that the signal was already moving
	)
	var first []float64
	for i := 0; i < len(x) && len(first) < samples; i++ {
		if !math.IsNaN(x[i]) {
			first = append(first, x[i])
		}
	}
	if len(first) < samples {
		return signal.FirstValid(first)
	}
	if smoothed := signal.Smooth(first, noise, noise/4)[0]; math.Abs(smoothed-first[0]) < maxCorrection*noise {
		return smoothed
	}
	return first[0]
}

// listed words names as "a, b and c".
func listed(names []string) string {
	if len(names) < 2 {
		return strings.Join(names, "")
	}
	return strings.Join(names[:len(names)-1], ", ") + " and " + names[len(names)-1]
}
