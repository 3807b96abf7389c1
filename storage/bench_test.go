package storage

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/sliprig/sliprig/daq"
)

// BenchmarkStore writes 32 channels of 24-bit counts, with a noise of 100 counts,
// in blocks and as a row for each value, with the same settings and commits.
func BenchmarkStore(b *testing.B) {
	const channels = 32
	random, layout := rand.New(rand.NewPCG(1, 1)), Layout{Streams: []Stream{{"adc", true}}}
	for c := range channels {
		layout.Channels = append(layout.Channels, Channel{Name: strconv.Itoa(c)})
	}
	scans := make([][]float64, 50_000)
	for i := range scans {
		for c := range channels {
			scans[i] = append(scans[i], math.Round(8e6*math.Sin(float64(c)+float64(i)/45_000)+100*random.NormFloat64()))
		}
	}
	measure := func(n int, write func(*DB)) (perSecond, bytesEach float64) {
		db := must(Open(filepath.Join(b.TempDir(), "bench.db")))
		began := time.Now()
		write(db)
		took := time.Since(began)
		_ = db.Close()
		return float64(n*channels) / took.Seconds(), float64(must(os.Stat(db.path)).Size()) / float64(n*channels)
	}
	inBlocks := func(n, perCommit int, period time.Duration) (float64, float64) {
		return measure(n, func(db *DB) {
			r, good := must(db.begin(Run{}, layout, nil)), make([]daq.Quality, channels)
			for i, raw := range scans[:n] {
				if r.Append(0, time.Duration(i)*period+time.Duration(random.IntN(300))*time.Microsecond, raw, good); (i+1)%perCommit == 0 {
					must(0, r.Flush())
				}
			}
			must(0, r.Close(Completed, "", 0))
		})
	}
	for b.Loop() {
		rows, _ := measure(len(scans), func(db *DB) {
			must(db.sql.Exec("CREATE TABLE samples (time INTEGER, channel INTEGER, raw INTEGER)"))
			for from := 0; from < len(scans); from += 250 {
				must(0, db.write(func(w *writer) {
					w.each("INSERT INTO samples VALUES (?, ?, ?)", 250*channels, func(i int) []any {
						return []any{from + i/channels, i % channels, int64(scans[from+i/channels][i%channels])}
					})
				}))
			}
		})
		blocks, size := inBlocks(len(scans), 250, time.Millisecond)
		_, slowSize := inBlocks(20_000, 10, 20*time.Millisecond)
		b.ReportMetric(blocks/1e6, "Mvalues/s")
		b.ReportMetric(blocks/rows, "x-rows")
		b.ReportMetric(size, "B/value")
		b.ReportMetric(slowSize, "B/value@50Hz")
	}
}
