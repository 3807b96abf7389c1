package station

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/modbus"
	"github.com/sliprig/sliprig/internal/view"
)

// ScanUnits lists the ids, from first to last, that answer a read on a Modbus
// bus. A refusal is an answer too, unless it comes from a gateway.
func ScanUnits(ctx context.Context, bus daq.Bus, wiring Wiring, first, last int, progress func(id int)) ([]int, error) {
	line := modbus.NewLine(bus, wiring.Dial, wiring.Clock)
	defer line.Close()
	found := []int{}
	for id := first; id <= last && ctx.Err() == nil; id++ {
		progress(id)
		_, err := line.Unit(id).Read("holding", 0, 1)
		if code := modbus.Exception(err); err == nil || code > 0 && code < 10 {
			found = append(found, id)
		}
		if failure, ok := errors.AsType[*daq.ReadError](err); ok && failure.Quality == daq.Offline && id == first {
			return nil, err
		}
	}
	return found, nil
}

// Decodings reads at an address, and gives the bytes in every type and order.
func Decodings(bus daq.Bus, wiring Wiring, id int, table string, address int) (view.Table, error) {
	line := modbus.NewLine(bus, wiring.Dial, wiring.Clock)
	defer line.Close()
	var wire []byte
	var err error
	for _, count := range []int{4, 2, 1} { // the register may be the device's last
		if wire, err = line.Unit(id).Read(table, address, count); modbus.Exception(err) == 0 {
			break
		}
	}
	if err != nil {
		return view.Table{}, err
	}
	orders := []string{"ABCD", "CDAB", "BADC", "DCBA"}
	t := view.Table{Title: fmt.Sprintf("Unit %d, %s %d: % X", id, table, address, wire), Head: append([]string{"type \\ order"}, orders...)}
	for kind := range strings.FieldsSeq("int16 uint16 int32 uint32 float32 int64 uint64 float64") {
		if r := (daq.Register{Type: kind}); 2*r.Words() <= len(wire) {
			row, format := []string{kind}, "%.0f"
			if strings.HasPrefix(kind, "float") {
				format = "%.7g"
			}
			for _, r.Order = range orders {
				row = append(row, fmt.Sprintf(format, modbus.Decode(r, wire)))
			}
			t.Add(row...)
		}
	}
	return t, nil
}
