package slip

import "github.com/sliprig/sliprig/internal/signal"

// loadingSamples lists the samples of the path. It cuts out each unloading and reloading, which lasts
// until the load or the slip passes the point where it began. It also cuts out a pause, in which
// the load relaxes and is regained with too little slip for an event.
func (p *path) loadingSamples() []int {
	const (
		endInLimits  = 1.5 // the path goes on to so many limits,
		extraSamples = 200 // and then so many samples more, for the smoothing to work with

		// The load is being taken off if it falls by the lesser of these shares, and by more than its noise.
		minFallOfPeak = 0.01
		minFallOfLoad = 0.05
	)
	load := p.curve.Load[:p.curve.FirstLoadingEnd]
	slip := p.curve.Slip
	overNoise := signal.NoiseMargin * p.loadNoise.SD
	ofPeak := minFallOfPeak * signal.Max(load)
	endSlip := endInLimits*p.Limit + p.minEventSlip

	kept := make([]int, 1, signal.FirstAtLeast(slip, endSlip)+extraSamples)
	front := 0    // the index in kept of the latest sample that passed the one before
	regained := 0 // the sample at which the load or the slip next passes the front
	pastEnd := 0
	for i := 1; i < len(load) && pastEnd < extraSamples; i++ {
		from := kept[front]
		fall := load[from] - load[i]
		if p.passes(i, from) {
			front = len(kept)
		} else if fall > overNoise && fall > min(ofPeak, minFallOfLoad*load[from]) {
			regained = max(regained, i)
			for regained < len(load) && !p.passes(regained, from) {
				regained++
			}
			unloads := slip[i] <= slip[from]+signal.NoiseMargin/2*p.curve.SlipNoise
			pauses := regained < len(load) && slip[regained] <= min(slip[from]+p.minEventSlip, p.Limit)
			if unloads || pauses {
				front++
				kept = kept[:front]
				i = regained
			}
			if i == len(load) {
				break
			}
		}
		kept = append(kept, i)
		if slip[i] > endSlip {
			pastEnd++
		}
	}
	return kept
}

// passes reports whether a sample has reached an earlier one's load, or has clearly more slip.
func (p *path) passes(sample, earlier int) bool {
	c := p.curve
	return c.Load[sample] >= c.Load[earlier] || c.Slip[sample] > c.Slip[earlier]+p.minEventSlip
}

// unloadings lists the spans of samples that were cut out before the limit.
func (p *path) unloadings() (spans [][2]int) {
	for i := 1; i < len(p.samples) && p.slip[i-1] < p.Limit; i++ {
		if p.cutBefore(i) {
			spans = append(spans, [2]int{p.samples[i-1] + 1, p.samples[i]})
		}
	}
	return spans
}
