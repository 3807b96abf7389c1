package labfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strings"
	"testing"
)

// tdmsFile has a scaled int16 load and a float64 slip in three segments: with
// metadata, with the same again by reference, and with raw data alone in two chunks.
func tdmsFile(toc uint32) string {
	var order binary.ByteOrder = binary.LittleEndian
	if toc&tocBigEndian != 0 {
		order = binary.BigEndian
	}
	pack := func(values ...any) []byte {
		var b bytes.Buffer
		for _, v := range values {
			switch v := v.(type) {
			case string:
				_ = binary.Write(&b, order, uint32(len(v)))
				b.WriteString(v)
			case int:
				_ = binary.Write(&b, order, uint32(v))
			default:
				_ = binary.Write(&b, order, v)
			}
		}
		return b.Bytes()
	}
	chunk := func(n int16) []byte {
		if toc&tocInterleaved != 0 {
			return pack(n, float64(n)/10, n+1, float64(n+1)/10)
		}
		return pack(n, n+1, float64(n)/10, float64(n+1)/10)
	}
	segment := func(flags uint32, metadata, raw []byte) string {
		return "TDSm" + string(binary.LittleEndian.AppendUint32(nil, toc|flags|tocRawData)) +
			string(pack(4712, uint64(len(metadata)+len(raw)), uint64(len(metadata)), metadata, raw))
	}
	const load, slip = "/'it''s'/'Load'", "/'it''s'/'Slip'"
	return segment(tocMetadata|tocNewObjects, pack(2,
		load, 20, 2, 1, uint64(2), 6, "unit_string", tdmsString, "kN", "wf_increment", 10, 0.5, "NI_Number_Of_Scales", 7, 1,
		"NI_Scale[0]_Scale_Type", tdmsString, "Linear", "NI_Scale[0]_Linear_Slope", 10, 10.0, "NI_Scale[0]_Linear_Y_Intercept", 10, 1.0,
		slip, 20, 10, 1, uint64(2), 1, "unit_string", tdmsString, "mm"), chunk(0)) +
		segment(tocMetadata, pack(1, slip, 0, 0), chunk(2)) + segment(0, nil, append(chunk(4), chunk(6)...))
}

func TestTDMSLayouts(t *testing.T) {
	for _, toc := range []uint32{0, tocBigEndian, tocInterleaved, tocBigEndian | tocInterleaved} {
		table, c, err := read(tdmsFile(toc), Options{})
		if err != nil {
			t.Fatal(err)
		}
		got := fmt.Sprint(c.Load[0].Name, c.Load[0].Values, c.Load[0].Time[7], c.Slip[0].Values, table.Warnings)
		if want := "it's/Load[1 11 21 31 41 51 61 71] 3.5 [0 0.1 0.2 0.3 0.4 0.5 0.6 0.7] []"; got != want {
			t.Errorf("flags %#x: %s", toc, got)
		}
	}
}

func TestATruncatedTDMSFileGivesWhatItHolds(t *testing.T) {
	for _, toc := range []uint32{0, tocInterleaved} {
		whole := tdmsFile(toc)
		for cut := 1; cut < 60; cut++ {
			table, c, err := read(whole[:len(whole)-cut], Options{})
			if err != nil || len(table.Warnings) != 1 || len(c.Slip[0].Values) < 4+max(0, 40-cut)/20*2 {
				t.Fatalf("less %d bytes: %+v, %v", cut, table, err)
			}
			for i, v := range c.Slip[0].Values {
				if v != float64(i)/10 || c.Load[0].Values[i] != float64(10*i+1) {
					t.Fatalf("less %d bytes: %v and %v", cut, c.Load[0].Values, c.Slip[0].Values)
				}
			}
		}
	}
}

func TestTDMSClaimsAndUnknownScalesAreNotBelieved(t *testing.T) {
	greedy := strings.Replace(tdmsFile(0), "\x01\x00\x00\x00\x02\x00\x00\x00\x00\x00\x00\x00", "\x01\x00\x00\x00\x02\x00\x00\x00\x00\x00\x00\x10", 1)
	if _, _, err := read(greedy, Options{}); err == nil || !strings.Contains(err.Error(), "over the limit") {
		t.Errorf("got %v", err)
	}
	tables, err := parse(strings.NewReader(strings.Replace(tdmsFile(0), "Linear", "Curved", 1)), int64(len(tdmsFile(0))), Options{})
	if err != nil || len(tables[0].Columns) != 1 || len(tables[0].Warnings) != 1 {
		t.Errorf("a channel with an unknown scale was kept: %+v, %v", tables, err)
	}
}
