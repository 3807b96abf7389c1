package analysis

// A load is being taken off if it falls by either of these while the slip does not advance.
const (
	unloadOfPeak = 0.01
	unloadOfLoad = 0.05
)

// loadingSamples lists the samples that are not part of an unloading and reloading,
// which lasts until the load or the slip passes its mark. A pause, in which the load
// relaxes and is regained with too little slip for an event, counts as one.
func (p *path) loadingSamples() []int32 {
	const (
		calmShare     = 0.4 // of the least fall, each way: under half, since the least fall shrinks with the load
		worthSkipping = 64  // samples; looking for shorter calm stretches takes longer than it saves
	)
	c := p.curve
	load, slip := c.Load[:c.firstLoading], c.Slip
	noisy, peak := beyondNoise*p.loadNoise.sd, greatest(load)
	leastFall := func(from float64) float64 { return max(noisy, min(unloadOfPeak*peak, unloadOfLoad*from)) }
	lastSlip := pathLimits*p.limit + p.least
	far := firstOver(slip[:len(load)], lastSlip)
	kept := make([]int32, 1, min(len(load), far+2*pathOverrun))
	nextSkip := 0
	top, overrun := 0, 0 // top indexes kept
	passed := 0          // where the load or the slip next passes its mark
	for i := 1; i < len(load) && overrun < pathOverrun; i++ {
		mark := kept[top]
		passes := func(i int) bool { return load[i] >= load[mark] || slip[i] > slip[mark]+p.least }
		if passes(i) {
			if i >= nextSkip && i < far { // a stretch too calm to hold a fall is kept up to its highest, which passes too
				calm := load[i:nextMove(load[:far], i, calmShare*leastFall(load[i]))]
				nextSkip = i + max(len(calm), worthSkipping)
				for end := i + highest(calm); i < end; i++ {
					kept = append(kept, int32(i))
				}
			}
			top = len(kept)
		} else if load[mark]-load[i] > leastFall(load[mark]) {
			passed = max(passed, i)
			for passed < len(load) && !passes(passed) {
				passed++
			}
			unloads := slip[i] <= slip[mark]+beyondNoise/2*c.slipNoise
			pauses := passed < len(load) && slip[passed] <= min(slip[mark]+p.least, p.limit)
			if unloads || pauses {
				kept, i = kept[:top+1], passed
				top++
			}
			if i == len(load) {
				break
			}
		}
		kept = append(kept, int32(i))
		if slip[i] > lastSlip {
			overrun++
		}
	}
	return kept
}

// cuts lists the spans of samples before the limit that were unloading and reloading.
func (p *path) cuts() (spans [][2]int) {
	for i := 1; i < len(p.samples) && p.slip[i-1] < p.limit; i++ {
		if p.cutBefore(i) {
			spans = append(spans, [2]int{int(p.samples[i-1]) + 1, int(p.samples[i])})
		}
	}
	return spans
}
