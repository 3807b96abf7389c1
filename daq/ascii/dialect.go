package ascii

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/units"
)

// dialect is how one device words its requests and replies.
type dialect struct {
	daq.Text
	id      string
	pattern *regexp.Regexp
}

var number = regexp.MustCompile(`[+-]? *(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?`)

func newDialect(device daq.Device) (*dialect, error) {
	if device.Text == nil {
		return nil, fmt.Errorf("device %q has no text protocol; give it a profile", device.Name)
	}
	pattern, err := regexp.Compile(`^(?:` + device.Text.Pattern + `)$`)
	if err != nil {
		return nil, fmt.Errorf("device %q: pattern: %w", device.Name, err)
	}
	return &dialect{*device.Text, fmt.Sprintf("%02X", device.ID), pattern}, nil
}

func checksum(text string) string {
	var sum byte
	for i := range len(text) {
		sum += text[i]
	}
	return fmt.Sprintf("%02X", sum)
}

// frame adds the checksum and the line ending to a command.
func (d *dialect) frame(command string) []byte {
	command = strings.TrimRight(strings.ReplaceAll(command, "{id}", d.id), "\r\n")
	if d.Checksum {
		command += checksum(command)
	}
	return []byte(command + d.End)
}

// parse takes the numbers of a line that fits the pattern, and the text of the
// pattern's group named unit.
func (d *dialect) parse(line string) (fields []float64, unit string, ok bool) {
	if d.Checksum {
		body := line[:max(0, len(line)-2)]
		if line != body+checksum(body) {
			return nil, "", false
		}
		line = body
	}
	match := d.pattern.FindStringSubmatch(line)
	if match == nil {
		return nil, "", false
	}
	if i := d.pattern.SubexpIndex("unit"); i > 0 {
		unit = match[i]
	}
	for _, text := range number.FindAllString(line, -1) {
		v, err := strconv.ParseFloat(strings.ReplaceAll(text, " ", ""), 64)
		if err != nil {
			return nil, "", false
		}
		fields = append(fields, v)
	}
	return fields, unit, len(fields) > 0
}

// inUnit converts a number that came with a unit to the channel's, so that a
// change on the instrument's front panel changes no value. Channels of another
// kind, such as a temperature beside a load, are left alone.
func inUnit(v float64, symbol string, c daq.Channel) (float64, error) {
	if symbol == "" {
		return v, nil
	}
	sent, ok := units.Lookup(symbol)
	if !ok {
		return 0, fmt.Errorf("it sends the unknown unit %q; set another on its panel", symbol)
	}
	if want, ok := units.Lookup(c.Unit); ok && want.Kind == sent.Kind && want != sent {
		v *= sent.SI / want.SI
	}
	return v, nil
}
