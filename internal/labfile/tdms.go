package labfile

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/sliprig/sliprig/daq/units"
)

// A TDMS file is segments, each a lead-in, metadata that may amend the previous
// segment's, and raw data in equal chunks. These are the lead-in's flags.
const (
	tocMetadata    = 1 << 1
	tocNewObjects  = 1 << 2
	tocRawData     = 1 << 3
	tocInterleaved = 1 << 5
	tocBigEndian   = 1 << 6

	leadInSize  = 28
	maxMetadata = 64 << 20
	maxObjects  = 10 * maxColumns
)

// tdmsObject is the file, a group or a channel.
type tdmsObject struct {
	path       string
	properties map[string]any
	index      *rawIndex // the latest that it was given
	active     bool      // it has data in this segment
	values     []float64
	waveforms  []waveform
}

// waveform is how a channel is timed from one of its values on.
type waveform struct {
	from                int
	began, offset, step float64
}

// noteTiming keeps each change in a channel's timing, since logging may pause or change its rate.
func (o *tdmsObject) noteTiming() {
	w := waveform{len(o.values), o.number("wf_start_time"), o.number("wf_start_offset"), o.number("wf_increment")}
	n := len(o.waveforms) - 1
	switch {
	case n >= 0 && o.waveforms[n].from == w.from:
		o.waveforms[n] = w
	case n < 0 || o.waveforms[n] != (waveform{o.waveforms[n].from, w.began, w.offset, w.step}):
		o.waveforms = append(o.waveforms, w)
	}
}

// number is zero for a property that is absent.
func (o *tdmsObject) number(name string) float64 {
	v, _ := o.properties[name].(float64)
	return v
}

// rawIndex is how an object's data lies in one chunk.
type rawIndex struct {
	dataType uint32
	count    uint64
	size     uint64
	daqmx    *daqmxIndex

	unreadable string // why its values are passed over, if they are
}

type tdmsReader struct {
	file     io.ReaderAt
	order    binary.ByteOrder
	objects  []*tdmsObject
	byPath   map[string]*tdmsObject
	current  []*tdmsObject
	values   int
	warnings []string
	extended uint64  // the size of an extended float, once a segment has shown it
	began    float64 // of its first waveform, once that has been looked for
}

func readTDMS(file io.ReaderAt, size int64) ([]*Table, error) {
	r := &tdmsReader{file: file, byPath: map[string]*tdmsObject{}}
	for at := int64(0); at < size; {
		next, err := r.segment(at, size)
		if err != nil {
			return nil, err
		}
		if next < 0 {
			r.warnings = append(r.warnings, fmt.Sprintf("the file is truncated or was not closed, in the segment at byte %d; what it holds has been read", at))
			break
		}
		at = next
	}
	t := &Table{Label: "channels"}
	for _, o := range r.objects {
		if o.index != nil && o.index.unreadable != "" && o.index.count > 0 {
			r.warnings = append(r.warnings, fmt.Sprintf("%s is left out: %s", o.path, o.index.unreadable))
			continue
		}
		if len(o.values) == 0 {
			continue
		}
		if len(t.Columns) == maxColumns {
			return nil, problem(0, "is over the limit of %d channels", maxColumns)
		}
		if c, err := r.column(o, len(t.Columns)+1); err != nil {
			r.warnings = append(r.warnings, fmt.Sprintf("%s is left out: %v", o.path, err))
		} else {
			t.Columns = append(t.Columns, c)
		}
	}
	t.Warnings = r.warnings
	if len(t.Columns) == 0 {
		return nil, problem(0, "holds no numeric channel with data. %s", strings.Join(r.warnings, "; "))
	}
	return []*Table{t}, nil
}

// segment reads the segment at an offset, and gives the next one's, or -1 if the
// file breaks off in this one.
func (r *tdmsReader) segment(at, size int64) (int64, error) {
	var lead [leadInSize]byte
	if n, _ := r.file.ReadAt(lead[:], at); n < leadInSize || string(lead[:4]) != "TDSm" {
		return -1, nil
	}
	toc := binary.LittleEndian.Uint32(lead[4:])
	r.order = binary.LittleEndian
	if toc&tocBigEndian != 0 {
		r.order = binary.BigEndian
	}
	if version := r.order.Uint32(lead[8:]); version != 4712 && version != 4713 {
		return 0, problem(0, "has TDMS version %d at byte %d; 4712 and 4713 are known", version, at)
	}
	at += leadInSize
	length, metadata, left := r.order.Uint64(lead[12:]), r.order.Uint64(lead[20:]), uint64(size-at)
	switch {
	case metadata > left:
		return -1, nil
	case metadata > length || metadata > maxMetadata:
		return 0, problem(0, "is damaged at byte %d: its metadata is longer than its segment, or the limit of %d MB", at, maxMetadata>>20)
	}
	if toc&tocMetadata != 0 {
		data := make([]byte, metadata)
		if _, err := r.file.ReadAt(data, at); err != nil && metadata > 0 {
			return 0, err
		}
		if err := r.metadata(&cursor{data: data, order: r.order}, toc&tocNewObjects != 0); err != nil {
			return 0, problem(0, "is damaged in the metadata at byte %d: %v", at, err)
		}
	}
	whole := true
	if toc&tocRawData != 0 {
		var err error
		raw := io.NewSectionReader(r.file, at+int64(metadata), int64(min(length, left)-metadata))
		whole, err = r.rawData(raw, toc&tocInterleaved != 0, length > left)
		if err != nil {
			return 0, problem(0, "cannot be read in the segment at byte %d: %v", at-leadInSize, err)
		}
	}
	if length > left {
		return -1, nil
	}
	if warning := "a segment holds less data than it describes; what it holds has been read"; !whole && !slices.Contains(r.warnings, warning) {
		r.warnings = append(r.warnings, warning)
	}
	return at + int64(length), nil
}

// cursor reads metadata. Past the end it gives zeros and sets short.
type cursor struct {
	data  []byte
	order binary.ByteOrder
	short bool
}

func (c *cursor) take(n uint64) []byte {
	if n > uint64(len(c.data)) {
		c.short, c.data = true, nil
		return make([]byte, min(n, 16))
	}
	taken := c.data[:n]
	c.data = c.data[n:]
	return taken
}

func (c *cursor) u32() uint32  { return c.order.Uint32(c.take(4)) }
func (c *cursor) u64() uint64  { return c.order.Uint64(c.take(8)) }
func (c *cursor) text() string { return strings.ToValidUTF8(string(c.take(uint64(c.u32()))), "?") }

func (r *tdmsReader) metadata(c *cursor, fresh bool) error {
	if fresh {
		r.current = nil
	}
	listed := make(map[*tdmsObject]bool, len(r.current))
	for _, o := range r.current {
		listed[o] = true
	}
	for n := c.u32(); n > 0 && !c.short; n-- {
		path := c.text()
		o := r.byPath[path]
		if o == nil {
			if len(r.objects) == maxObjects {
				return fmt.Errorf("it is over the limit of %d objects", maxObjects)
			}
			o = &tdmsObject{path: path, properties: map[string]any{}}
			r.objects, r.byPath[path] = append(r.objects, o), o
		}
		if !listed[o] {
			r.current, listed[o] = append(r.current, o), true
		}
		if err := o.readIndex(c); err != nil {
			return err
		}
		for n := c.u32(); n > 0 && !c.short; n-- {
			name, dataType := c.text(), c.u32()
			if dataType == tdmsString {
				o.properties[name] = c.text()
			} else if size := sizeOf(dataType); size > 0 {
				o.properties[name] = tdmsNumber(dataType, c.take(size), c.order)
			} else if !c.short {
				return fmt.Errorf("property %q has the unknown type %#x", name, dataType)
			}
		}
		o.noteTiming()
	}
	if c.short {
		return fmt.Errorf("it claims more than it holds")
	}
	return nil
}

func (o *tdmsObject) readIndex(c *cursor) error {
	header := c.u32()
	o.active = header != math.MaxUint32
	if !o.active || c.short {
		return nil
	}
	if header == 0 {
		if o.index == nil {
			return fmt.Errorf("%s repeats an index that it never had", o.path)
		}
		return nil
	}
	x := &rawIndex{dataType: c.u32()}
	c.u32() // the dimension, always 1
	x.count = c.u64()
	if x.count > maxValues {
		return fmt.Errorf("%s claims %d values, over the limit of %d million", o.path, x.count, maxValues/1_000_000)
	}
	switch o.index = x; {
	case header == 0x1269 || header == 0x126A || header == 0x1369:
		return x.readDAQmx(c, header != 0x1269)
	case x.dataType == tdmsString:
		x.size = min(c.u64(), MaxFileSize)
	case sizeOf(x.dataType) == 0 && x.count > 0:
		return fmt.Errorf("%s has the unknown type %#x", o.path, x.dataType)
	default:
		x.size = x.count * sizeOf(x.dataType)
	}
	if isExtended(x.dataType) || x.dataType == tdmsFixedPoint {
		x.unreadable = "it holds extended or fixed-point numbers; log it as DBL"
	}
	return nil
}

var tdmsPath = regexp.MustCompile(`^/'((?:[^']|'')*)'/'((?:[^']|'')*)'$`)

func (r *tdmsReader) column(o *tdmsObject, number int) (*Column, error) {
	c := &Column{Name: o.path, Header: o.path, Number: number, Values: o.values}
	if m := tdmsPath.FindStringSubmatch(o.path); m != nil {
		c.Header = strings.ReplaceAll(m[2], "''", "'")
		c.Name = strings.ReplaceAll(m[1], "''", "'") + "/" + c.Header
	}
	c.Unit, _ = o.properties["unit_string"].(string)
	if c.Unit == "" {
		c.Unit, _ = o.properties["NI_UnitDescription"].(string)
		if c.Unit == "" {
			_, c.Unit = SplitUnit(c.Header)
		}
	}
	if o.index.dataType == tdmsTime {
		c.Unit = "s"
		sinceStart(c.Values, clockRules{})
	}
	c.Time = r.times(o)
	levels := []*tdmsObject{o, r.byPath[strings.TrimSuffix(o.path, "/'"+strings.ReplaceAll(c.Header, "'", "''")+"'")], r.byPath["/"]}
	warning, err := scale(o.values, levels)
	if warning != "" {
		r.warnings = append(r.warnings, c.Name+": "+warning)
	}
	return c, err
}

// times is nil for a channel that is no waveform.
func (r *tdmsReader) times(o *tdmsObject) (times []float64) {
	scale := 1.0
	symbol, _ := o.properties["wf_xunit_string"].(string)
	if u, known := units.Lookup(symbol); known && u.Kind != units.Time {
		return nil
	} else if known {
		scale = u.SI
	}
	timed := slices.DeleteFunc(slices.Clone(o.waveforms), func(w waveform) bool {
		// LabVIEW writes an increment of 1 for data that has no timing, with no start time.
		return !(w.step > 0 && w.step < 1e6) || w.step == 1 && w.began == 0
	})
	for i, w := range timed {
		end := len(o.values)
		if i+1 < len(timed) {
			end = timed[i+1].from
		}
		step, start := w.step*scale, w.offset*scale+r.lateness(w.began)
		if n := len(times); n > 0 && !(start > times[n-1]) {
			start = times[n-1] + step
		}
		times = append(times, evenTimes(start, step, end-len(times))...)
	}
	return times
}

// lateness is how long after the file's first waveform another one started.
func (r *tdmsReader) lateness(began float64) float64 {
	if r.began == 0 {
		r.began = math.Inf(1)
		for _, o := range r.objects {
			if i := slices.IndexFunc(o.waveforms, func(w waveform) bool { return w.began > 0 }); i >= 0 {
				r.began = min(r.began, o.waveforms[i].began)
			}
		}
	}
	return max(0, began-r.began)
}
