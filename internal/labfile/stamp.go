package labfile

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const hour, day = 3600, 86400

// stamp is a time of day, with whatever date and zone were written beside it.
type stamp struct {
	time  float64 // s since midnight, less the zone's offset
	year  int     // zero if there is no date
	a, b  int     // the month and the day; or if unsure, the day and the month in the order written
	sure  bool
	zoned bool

	shortYear bool // it was written with two digits
}

// dateOrder is how a date such as 03/04/2024 is read.
type dateOrder int

const (
	dayFirst dateOrder = iota
	monthFirst
)

var (
	timeOfDay     = regexp.MustCompile(`(?i)^(.*?)(\d{1,4}):(\d\d):(\d\d(?:[.,:]\d+)?) ?([AP]\.?M\.?)? ?(Z|UTC|GMT)?(?: ?([+-])(\d\d):?(\d\d))?(?: ([A-Z]{3,4} )?(\d{4}))?$`)
	toMinute      = regexp.MustCompile(`(?i)^(.*\d{2}.*[ T]\d{1,2}:\d\d)( ?[AP]M)?$`)
	fractionMarks = strings.NewReplacer(",", ".", ":", ".")
	wordsOfDate   = regexp.MustCompile(`\d+|\pL+`)

	// The first letters of each month, in English, German, French, Spanish, Italian, Dutch and Portuguese.
	months = [12]string{"jan jän ene gen", "feb fév fev", "mar mär mrz maa mrt", "apr avr abr", "may mai mag mei", "jun juin giu",
		"jul juil lug", "aug aoû aou ago", "sep set", "oct okt ott out", "nov", "dec dez déc dic"}
	weekdays = strings.Fields("mon tue wed thu fri sat sun")
)

func startsWithAny(word string, starts []string) bool {
	return slices.ContainsFunc(starts, func(start string) bool { return strings.HasPrefix(word, start) })
}

func parseStamp(cell string) (s stamp, ok bool) {
	switch strings.Count(cell, ":") {
	case 0:
		return s, false
	case 1: // with a date, hours and minutes
		cell = toMinute.ReplaceAllString(cell, "$1:00$2")
	}
	m := timeOfDay.FindStringSubmatch(cell)
	if m == nil {
		return s, false
	}
	number := func(i int) float64 {
		v, _ := strconv.ParseFloat(fractionMarks.Replace(m[i]), 64) // a part that is absent is zero
		return v
	}
	hours := number(2)
	if m[5] != "" {
		hours = math.Mod(hours, 12)
		if strings.EqualFold(m[5][:1], "p") {
			hours += 12
		}
	}
	offset := hour*number(8) + 60*number(9)
	if m[7] == "-" {
		offset = -offset
	}
	s.time, s.zoned = hour*hours+60*number(3)+number(4)-offset, m[6]+m[7] != ""
	date := strings.TrimSpace(m[1] + " " + m[11])
	return s, date == "" || s.readDate(date)
}

func (s *stamp) readDate(date string) bool {
	var numbers []int
	month := 0
	for _, word := range wordsOfDate.FindAllString(strings.ToLower(date), -1) {
		named := slices.IndexFunc(months[:], func(starts string) bool { return startsWithAny(word, strings.Fields(starts)) })
		switch n, err := strconv.Atoi(word); {
		case err == nil:
			numbers = append(numbers, n)
		case named >= 0 && month == 0:
			month = named + 1
		case word != "t" && !startsWithAny(word, weekdays):
			return false
		}
	}
	const lastDay = 31
	switch {
	case month > 0 && len(numbers) == 2 && numbers[0] > lastDay:
		s.year, s.a, s.b, s.sure = numbers[0], month, numbers[1], true
	case month > 0 && len(numbers) == 2:
		s.year, s.a, s.b, s.sure = numbers[1], month, numbers[0], true
	case month > 0 || len(numbers) != 3:
		return false
	case numbers[0] > lastDay:
		s.year, s.a, s.b, s.sure = numbers[0], numbers[1], numbers[2], true
	default:
		s.year, s.a, s.b = numbers[2], numbers[0], numbers[1]
	}
	s.shortYear = s.year < 100
	if s.shortYear {
		s.year += 2000
	}
	return s.valid()
}

// valid reports whether the stamp has a date that a lab file could hold. A workbook's dates start in 1899.
func (s stamp) valid() bool {
	return s.year < 2200 && s.year >= 1899 && (s.fits(dayFirst) || s.fits(monthFirst))
}

func (s stamp) date(order dateOrder) (month, dayOfMonth int) {
	if s.sure || order == monthFirst {
		return s.a, s.b
	}
	return s.b, s.a
}

func (s stamp) fits(order dateOrder) bool {
	m, d := s.date(order)
	return s.year == 0 || m >= 1 && m <= 12 && d >= 1 && d <= 31
}

var epoch = time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)

// seconds counts from 2000, or with no date from midnight.
func (s stamp) seconds(order dateOrder) float64 {
	if s.year == 0 {
		return s.time
	}
	m, d := s.date(order)
	return float64(time.Date(s.year, time.Month(m), d, 0, 0, 0, 0, time.UTC).Unix()-epoch.Unix()) + s.time
}

// dates is what a column's stamps show of the order of day and month.
type dates struct {
	shifts []float64 // by row: what reading the month first would add; nil while that is nothing
	misfit [2]bool   // by order: some date cannot be read so
	zoned  bool
	dated  bool // some stamp has a date

	shortYear bool
}

func (d *dates) add(s stamp, row int) {
	d.dated = d.dated || s.year != 0
	d.shortYear = d.shortYear || s.shortYear
	d.zoned = d.zoned || s.zoned
	d.misfit = [2]bool{d.misfit[dayFirst] || !s.fits(dayFirst), d.misfit[monthFirst] || !s.fits(monthFirst)}
	if shift := s.seconds(monthFirst) - s.seconds(dayFirst); shift != 0 {
		d.shifts = append(append(d.shifts, make([]float64, row-len(d.shifts))...), shift)
	}
}

// join adds the dates of a later block, which starts at a row.
func (d *dates) join(later dates, row int) {
	d.dated = d.dated || later.dated
	d.shortYear = d.shortYear || later.shortYear
	d.zoned = d.zoned || later.zoned
	d.misfit = [2]bool{d.misfit[0] || later.misfit[0], d.misfit[1] || later.misfit[1]}
	if later.shifts != nil {
		d.shifts = append(append(d.shifts, make([]float64, row-len(d.shifts))...), later.shifts...)
	}
}

// settle reads the month first if the dates need that, or if it gives the shorter record.
func (d *dates) settle(values []float64) {
	other := slices.Clone(values)
	for i, shift := range d.shifts {
		other[i] += shift
	}
	if d.misfit[dayFirst] || !d.misfit[monthFirst] && wandering(other) < wandering(values) {
		copy(values, other)
	}
}

// wandering sums the sizes of the steps.
func wandering(values []float64) (sum float64) {
	last := math.NaN()
	for _, v := range values {
		if step := math.Abs(v - last); !math.IsNaN(step) {
			sum += step
		}
		if !math.IsNaN(v) {
			last = v
		}
	}
	return sum
}

// clockRules say what a clock's steps may hide.
type clockRules struct {
	local    bool // it keeps daylight saving
	dated    bool // its dates run on, so it does not start again at midnight
	seasonal bool // it counts from 2000, so the time of year is known
}

// sinceStart turns times of day into seconds from the first, across midnight. In local time, a
// step of just an hour in the small hours is a change of daylight saving, and is taken out.
func sinceStart(values []float64, rules clockRules) (warnings []string) {
	origin, last, usual := math.NaN(), math.NaN(), usualStep(values)
	for i, v := range values {
		if math.IsNaN(v) {
			continue
		}
		if math.IsNaN(origin) {
			origin, last, values[i] = v, v, 0
			continue
		}
		step := v - last
		if step < -day/2 && usual >= 0 && !rules.dated {
			origin, step = origin-day, step+day
		}
		if shift := rules.savingShift(last, step, usual); shift != 0 {
			origin += shift
			warnings = append(warnings, fmt.Sprintf("the clock steps by %+.0f h at reading %d, which is taken as daylight saving and left out", shift/hour, i+1))
		}
		last, values[i] = v, math.Round((v-origin)*1e6)/1e6
	}
	return warnings
}

// savingShift is an hour, either way, where a step from a time of day is that much beyond the usual one.
// A clock never runs back for any other reason. A step that is only short or long must also come when clocks are changed.
func (r clockRules) savingShift(from, step, usual float64) float64 {
	const latestChange = 3 * hour
	slack := max(2*usual, 1)
	sinceMidnight := from - midnight(from)
	nextHour := (math.Floor(sinceMidnight/hour) + 1) * hour
	atChange := nextHour <= latestChange && nextHour-sinceMidnight <= slack && (!r.seasonal || savingSeason(from))
	switch {
	case usual <= 0 || !r.local:
	case (step < 0 || atChange) && step < usual/2 && math.Abs(step+hour-usual) <= min(slack, hour/2):
		return -hour
	case atChange && math.Abs(step-hour-usual) <= min(slack, hour/2):
		return hour
	}
	return 0
}

// savingSeason reports whether some country changes its clocks on such a day: from a Friday to a Sunday, in spring or autumn.
func savingSeason(seconds float64) bool {
	date := time.Unix(epoch.Unix()+int64(seconds), 0).UTC()
	return slices.Contains([]time.Weekday{time.Friday, time.Saturday, time.Sunday}, date.Weekday()) &&
		slices.Contains([]time.Month{time.March, time.April, time.September, time.October, time.November}, date.Month())
}

// usualStep is the median of some of the steps that are not zero.
func usualStep(values []float64) float64 {
	const enough = 1000
	var steps []float64
	for i := 1; i < len(values) && len(steps) < enough; i++ {
		if step := values[i] - values[i-1]; step != 0 && !math.IsNaN(step) {
			steps = append(steps, step)
		}
	}
	if steps == nil {
		return 0
	}
	slices.Sort(steps)
	return steps[len(steps)/2]
}
