package storage

import (
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/sliprig/sliprig/analysis"
	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/internal/testenv"
)

func must[T any](v T, err error) T { return testenv.Must(v, err) }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func fresh(t *testing.T) *DB {
	db := must(Open(filepath.Join(t.TempDir(), "a lab?#.db")))
	t.Cleanup(func() { _ = db.Close() })
	return db
}

var pair = Layout{[]Stream{{"adc", true}}, []Channel{{Name: "load"}, {Name: "slip"}}}

// count appends scans numbered from up to to, a millisecond apart.
func count(r *Recorder, from, to int) {
	for i := from; i < to; i++ {
		r.Append(0, time.Duration(i)*time.Millisecond, []float64{float64(i), float64(i) / 8}, []daq.Quality{0, 0})
	}
}

func readAll(db *DB, run int64) (all Samples) {
	for s, err := range db.Read(run, must(db.Layout(run)), 0, Selection{}) {
		all = *must(s, err)
	}
	return all
}

func wantCount(t *testing.T, db *DB, run int64, n int) {
	t.Helper()
	got := readAll(db, run).Raw[0]
	for i, v := range got {
		if v != float64(i) {
			t.Fatalf("sample %d is %g", i, v)
		}
	}
	if _, damage, err := db.Verify(); len(got) != n || len(damage) > 0 || err != nil {
		t.Fatalf("%d samples, want %d; %v, %v", len(got), n, damage, err)
	}
}

func TestBlocksGiveBackEveryBit(t *testing.T) {
	values := []*rapid.Generator[float64]{rapid.Float64(), rapid.Map(rapid.Int32(), func(n int32) float64 { return float64(n) }),
		rapid.Map(rapid.IntRange(-35, 35), func(n int) float64 { return float64(n) }), // whose changes mostly fit a byte
		rapid.Map(rapid.Float32(), func(f float32) float64 { return float64(f) }), rapid.SampledFrom([]float64{math.Inf(1), math.Copysign(0, -1), 1 << 60, 7})}
	rapid.Check(t, func(t *rapid.T) {
		in := newSamples(3)
		in.Time = rapid.SliceOfN(rapid.Int64Range(-4e18, 4e18), 1, 50).Draw(t, "times")
		for c := range in.Raw {
			value, worst := rapid.SampledFrom(values).Draw(t, "kind"), rapid.SampledFrom([]uint8{0, 8}).Draw(t, "worst")
			for range in.Time {
				v, q := value.Draw(t, "v"), daq.Quality(rapid.Uint8Max(worst).Draw(t, "q"))
				if !q.Answered() {
					v = math.NaN()
				}
				in.Raw[c], in.Quality[c] = append(in.Raw[c], v), append(in.Quality[c], q)
			}
		}
		out := newSamples(3)
		if err := decode(encode(1, 2, &in, 0, len(in.Time)), &out, nil); err != nil || fmt.Sprintf("%b", in) != fmt.Sprintf("%b", out) {
			t.Fatalf("%v became %v, %v", in, out, err)
		}
	})
}

func FuzzBlock(f *testing.F) {
	seed := encode(0, 0, &Samples{[]int64{0, 1000}, [][]float64{{1, 2.5}}, [][]daq.Quality{{0, 1}}}, 0, 2).Data
	f.Add(seed[:len(seed)-4])
	f.Fuzz(func(t *testing.T, body []byte) {
		if s := newSamples(1); decodeBody(body, &s, nil) && len(s.Raw[0]) != len(s.Time) {
			t.Fatalf("%d values at %d times", len(s.Raw[0]), len(s.Time))
		}
	})
}

func TestEveryConnectionIsDurable(t *testing.T) {
	var mode string
	var synchronous, keys int
	check(t, fresh(t).sql.QueryRow("SELECT * FROM pragma_journal_mode, pragma_synchronous, pragma_foreign_keys").Scan(&mode, &synchronous, &keys))
	if mode != "wal" || synchronous != 2 || keys != 1 {
		t.Errorf("journal %s, synchronous %d, foreign keys %d", mode, synchronous, keys)
	}
}

func TestOnlyARunWhoseRecorderIsGoneIsInterrupted(t *testing.T) {
	db := fresh(t)
	r := must(db.begin(Run{Status: Recording}, pair, nil))
	half := must(db.begin(Run{Status: importing}, pair, nil))
	count(r, 0, 5000)
	check(t, r.Flush())
	status := func() Status {
		other := must(Open(db.path))
		defer other.Close()
		return must(other.Run(r.ID())).Status
	}
	if got := status(); got != Recording {
		t.Fatalf("a live run is %s", got)
	}
	check(t, errors.Join(r.lock.Close(), half.lock.Close())) // as the system does when a process dies
	if got := status(); got != Interrupted || must(db.Run(r.ID())).Duration != 4999*time.Millisecond {
		t.Fatalf("a dead run is %+v", must(db.Run(r.ID())))
	}
	if ids := must(query(db, column[int64], "SELECT id FROM runs")); len(ids) != 1 {
		t.Errorf("half an import was kept: %v", ids)
	}
	wantCount(t, db, r.ID(), 5000)
}

// fillDisk makes SQLite report a full disk, and gives the way to free it.
func fillDisk(db *DB) (free func()) {
	db.sql.SetMaxOpenConns(1) // the limit is a connection's
	must(db.sql.Exec("PRAGMA max_page_count = 1"))
	return func() { must(db.sql.Exec("PRAGMA max_page_count = 1000000")) }
}

func TestAFullDiskIsToldAndNothingIsLostOrDoubled(t *testing.T) {
	db, told := fresh(t), make(chan error, 2)
	r := must(db.Record(Run{}, pair, nil, func(err error) { told <- err }))
	free := fillDisk(db)
	count(r, 0, 20_000)
	r.Event(Event{Kind: "note"})
	if err := <-told; err == nil || !strings.Contains(err.Error(), "full") {
		t.Fatalf("it was told %v", err)
	}
	count(r, 20_000, 30_000)
	free()
	check(t, <-told)
	check(t, r.Close(Completed, "", 0))
	if wantCount(t, db, r.ID(), 30_000); len(must(db.Events(r.ID()))) != 1 {
		t.Errorf("the events are %v", must(db.Events(r.ID())))
	}
}

func TestTheEndOfARunOutlivesADiskThatStaysFull(t *testing.T) {
	home := t.TempDir()
	t.Setenv("HOME", home)
	db := fresh(t)
	r := must(db.Record(Run{Started: time.Now()}, pair, nil, nil))
	fillDisk(db)
	count(r, 0, 20_000)
	if err := r.Close(Stopped, "storage", 0); err == nil || !strings.Contains(err.Error(), home) {
		t.Fatalf("closing gave %v", err)
	}
	later := must(Open(db.path))
	defer later.Close()
	if wantCount(t, later, r.ID(), 20_000); must(later.Run(r.ID())).Status != Stopped || len(must(os.ReadDir(home))) != 0 {
		t.Errorf("the run is %+v, and %v is left", must(later.Run(r.ID())), must(os.ReadDir(home)))
	}
}

func TestVerifyNamesWhatIsDamagedAndTheRestReads(t *testing.T) {
	forged := encode(0, 1, &Samples{[]int64{2e8}, [][]float64{{1}, {1}}, [][]daq.Quality{{0}, {0}}}, 0, 1).Data
	for _, c := range []struct {
		change, want string
		good         int
	}{
		{"UPDATE blocks SET data = CAST(substr(data, 1, 40) || x'FF' || substr(data, 42) AS BLOB) WHERE seq = 1", "run 1, channels load, slip, from 0.200 s to 0.399 s: block 1", 400},
		{"UPDATE blocks SET data = 'text' WHERE seq = 0", "from 0.000 s to 0.199 s: block 0", 400},
		{"DELETE FROM blocks WHERE seq = 1", "from 0.199 s to 0.400 s: samples are missing", 400},
		{"DELETE FROM blocks WHERE seq = 2", "from 0.399 s to 0.599 s: samples are missing", 400},
		{fmt.Sprintf("UPDATE blocks SET data = x'%X' WHERE seq = 1", forged), "channels load, slip, from 0.000 s to 0.599 s: the samples no longer have the digest", 401},
	} {
		db := fresh(t)
		r := must(db.begin(Run{Status: Recording}, pair, nil))
		for i := range 3 {
			count(r, 200*i, 200*i+200) // too many to be merged
			check(t, r.Flush())
		}
		check(t, r.Close(Completed, "", 0))
		must(db.sql.Exec(c.change))
		_, damage, err := db.Verify()
		good := slices.DeleteFunc(readAll(db, 1).Quality[0], func(q daq.Quality) bool { return q != daq.Good })
		if err != nil || len(damage) != 1 || !strings.Contains(damage[0].String(), c.want) || len(good) != c.good {
			t.Errorf("%.50s: found %v, %v; %d samples read", c.change, damage, err, len(good))
		}
	}
}

func TestOtherFilesAreRefusedUntouched(t *testing.T) {
	for name, setUp := range map[string]string{"foreign": "CREATE TABLE t (x)", "foreign in WAL mode": "PRAGMA journal_mode = WAL; CREATE TABLE t (x)",
		"newer": fmt.Sprintf("PRAGMA application_id = %d; PRAGMA user_version = 99", applicationID), "text": ""} {
		dir := t.TempDir()
		path := filepath.Join(dir, "x.db")
		if other := must(sql.Open("sqlite3", path)); setUp != "" {
			must(other.Exec(setUp))
			check(t, other.Close())
		} else {
			testenv.PutFile(t, dir, "x.db", strings.Repeat("load,slip\n", 200))
		}
		before := must(os.ReadFile(path))
		if _, err := Open(path); !errors.Is(err, ErrRefused) || !bytes.Equal(before, must(os.ReadFile(path))) || len(must(os.ReadDir(dir))) != 1 {
			t.Errorf("%s: %v; the folder holds %v", name, err, must(os.ReadDir(dir)))
		}
	}
}

func copyFixture(t *testing.T, version int) string {
	return testenv.PutFile(t, t.TempDir(), "old.db", string(must(os.ReadFile(fmt.Sprintf("testdata/v%d.db", version)))))
}

// Each fixture holds one imported curve, amended once, that slips at 150 kip.
func TestEveryFormatVersionOpensWhole(t *testing.T) {
	for version := 1; version <= len(migrations); version++ {
		db := must(Open(copyFixture(t, version)))
		run, history := must(db.Find("2A")), must(db.Analyses(1))
		if !slices.Equal(readAll(db, 1).Raw[1], []float64{0, 50, 100, 150, 110, 112.5}) || len(history) != 2 || len(must(db.Amendments(1))) != 1 || run.Status != Imported {
			t.Errorf("version %d: %+v, %v", version, run, readAll(db, 1))
		}
		testenv.Near(t, "k_s", history[1].Result.Values[analysis.SlipCoefficient].Value, 150/(8*40.0), 1e-12)
		if _, damage, err := db.Verify(); len(damage) > 0 || err != nil {
			t.Errorf("version %d: %v, %v", version, damage, err)
		}
		if version >= 2 && (run.FailureMode != "slip" || run.SignedBy != "fixture" || len(must(db.Notes(1))) != 3 || !bytes.HasPrefix(must(db.Photo(3)), []byte("\x89PNG"))) {
			t.Errorf("version %d has lost its notes or its signature: %+v", version, run)
		}
		check(t, db.Close())
	}
}

func TestAMigrationFollowsABackupAndIsAllOrNothing(t *testing.T) {
	path := copyFixture(t, 1)
	if _, err := open(path, append(slices.Clone(migrations), "DELETE FROM blocks; nonsense")); err == nil {
		t.Fatal("a broken migration passed")
	}
	for _, file := range []string{path, path + ".v1.bak"} {
		db := must(Open(file))
		if len(readAll(db, 1).Time) != 6 {
			t.Errorf("%s has lost its samples", file)
		}
		check(t, db.Close())
	}
	db := must(open(path, append(slices.Clone(migrations), "ALTER TABLE runs ADD later TEXT")))
	must(db.sql.Exec("SELECT later FROM runs"))
	check(t, db.Close())
	if _, err := Open(path); !errors.Is(err, ErrRefused) {
		t.Errorf("an upgraded file gave %v", err)
	}
}

func TestReadingOnlySomeSpans(t *testing.T) {
	db := fresh(t)
	r := must(db.begin(Run{Status: Recording}, pair, nil))
	for i := range 37 {
		count(r, 200*i, 200*i+200)
		check(t, r.Flush())
	}
	check(t, r.Close(Completed, "", 0))
	const ms = time.Millisecond
	var got []float64
	for s, err := range db.Read(1, pair, 0, Selection{During: []Span{{-ms, 100 * ms}, {40 * ms, 240 * ms}, {4100 * ms, 4140 * ms}, {7300 * ms, time.Hour}}}) {
		check(t, err)
		got = append(got, s.Raw[0]...)
	}
	if len(got) != 800 || got[399] != 399 || got[400] != 4000 || got[799] != 7399 {
		t.Errorf("got %v", got)
	}
}

func TestReleasedSamplesLeaveNothingInTheNextRead(t *testing.T) {
	db := fresh(t)
	for _, scans := range []int{900, 40} {
		r := must(db.begin(Run{Status: Recording}, pair, nil))
		count(r, 0, scans)
		check(t, r.Close(Completed, "", 0))
	}
	for range 20 { // the race detector drops some of what is released
		for s, err := range db.Read(1, pair, 0, Selection{}) {
			check(t, err)
			s.Quality[1][7] = daq.Frozen
			s.Release()
		}
		for s, err := range db.Read(2, pair, 0, Selection{Columns: []bool{false, true}}) {
			check(t, err)
			if len(s.Time) != 40 || len(s.Raw[0]) != 0 || s.Raw[1][39] != 39.0/8 || s.Quality[1][7] != daq.Good {
				t.Fatalf("got %v", s)
			}
		}
	}
}

func TestASlowReaderDoesNotHoldTheLog(t *testing.T) {
	db := fresh(t)
	r := must(db.begin(Run{Status: Recording}, pair, nil))
	count(r, 0, 100_000)
	check(t, r.Flush())
	for _, err := range db.Read(r.ID(), pair, 0, Selection{Chunk: 1}) {
		check(t, err)
		count(r, 100_000, 100_100)
		check(t, r.Flush())
		check(t, db.Backup(filepath.Join(t.TempDir(), "copy.db")))
		var busy, frames, moved int
		if check(t, db.sql.QueryRow("PRAGMA wal_checkpoint(TRUNCATE)").Scan(&busy, &frames, &moved)); busy != 0 || frames != 0 {
			t.Errorf("in mid-read, a checkpoint was busy (%d) or left %d frames", busy, frames)
		}
		break
	}
	check(t, r.Close(Completed, "", 0))
}

func Example() {
	dir, _ := os.MkdirTemp("", "lab")
	defer os.RemoveAll(dir)
	db, _ := Open(filepath.Join(dir, "sliprig.db"))
	defer db.Close()
	layout := Layout{Streams: []Stream{{Name: "adc", Timed: true}}, Channels: []Channel{{Name: "load"}}}
	recorder, _ := db.Record(Run{Kind: "record", Started: time.Now()}, layout, nil, nil)
	recorder.Append(0, 20*time.Millisecond, []float64{153.2}, []daq.Quality{daq.Good})
	_ = recorder.Close(Completed, "", time.Second)
	for samples, err := range db.Read(recorder.ID(), layout, 0, Selection{}) {
		fmt.Println(samples.Raw, err)
	}
	// Output: [[153.2]] <nil>
}
