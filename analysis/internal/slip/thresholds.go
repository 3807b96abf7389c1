package slip

// Thresholds decide what counts as an event on a curve.
type Thresholds struct {
	Limit float64 // the slip limit

	// A slip is sudden if it covers JumpShare of the limit, and is a jump or a knee. In a jump, one step in slip and
	// its slip per unit of load are JumpRatio times those before it. At a knee, the stiffness falls by KneeRatio.
	JumpShare, JumpRatio, KneeRatio float64

	// Past a knee, the load gains less than this share of itself over one limit
	// of slip. A joint that gains more is being loaded, and is not sliding.
	maxSlidingGain float64

	minPeakFall float64 // the share by which the load must fall after a peak; less is a flat top
	slackShare  float64 // of the capacity; movement under this load only takes up slack
	noiseFactor float64 // multiplies each margin over noise
}

// NewThresholds adds the fixed thresholds to those that a user can set.
func NewThresholds(limit, jumpShare, jumpRatio, kneeRatio float64) Thresholds {
	return Thresholds{
		Limit: limit, JumpShare: jumpShare, JumpRatio: jumpRatio, KneeRatio: kneeRatio,
		maxSlidingGain: 0.5, minPeakFall: 0.003, slackShare: 0.1, noiseFactor: 1,
	}
}

// stricter makes every event harder to find, by a factor. Under 1, it makes them easier to find.
func (t Thresholds) stricter(factor float64) Thresholds {
	t.JumpShare *= factor
	t.JumpRatio *= factor
	t.KneeRatio *= factor
	t.maxSlidingGain /= factor
	t.minPeakFall *= factor
	t.slackShare *= factor
	t.noiseFactor *= max(1, factor) // with smaller margins, noise itself would make events
	return t
}

// LoadTolerance is the error that ASTM E4 allows in a force, as a share. Two loads within it count as the same.
const LoadTolerance = 0.01

// MinZScore is how many standard errors make a difference real, when it is looked for at every point.
const MinZScore = 5

// nearby is how many points on each side count as beside a point.
const nearby = 12
