package storage

import (
	"crypto/sha256"
	"fmt"
	"hash"
	"os"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/gofrs/flock"

	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/internal/failsafe"
)

// commitPeriod leaves room, within the half second that a crash may cost, for a
// commit that is slow.
const commitPeriod = 200 * time.Millisecond

// commitPatience is how long a commit may hang before it counts as failed. It
// outlasts the wait for another writer's lock, which fails by itself.
const commitPatience = 4 * time.Second

var errHung = fmt.Errorf("the disk has not finished a write in %v", commitPatience)

// Recorder writes one run. Append, Event and Zero only add to memory, so they
// never wait on the disk; a goroutine commits five times a second of real time.
// What a failed commit held is kept, and tried again with the next.
type Recorder struct {
	db      *DB
	run     Run
	layout  Layout
	trouble func(error)
	stop    chan struct{}
	stopped sync.WaitGroup

	mu     sync.Mutex
	fresh  []Samples // by stream
	events []Event
	zeros  []Channel
	lock   *flock.Flock // the run's; see lockOf

	committing sync.Mutex  // guards what follows
	path       string      // of the database, at the last commit
	moved      *MovedError // nil unless that has changed

	packing sync.Mutex // guards what follows, and is not held while the disk is waited for
	spare   []Samples
	seqs    []int
	hashes  []hash.Hash // of the blocks that are final
	tails   []tail
	pending batch

	telling sync.Mutex
	failing bool
}

// batch is what one commit writes. Blocks and events have keys of their own, so
// writing a batch twice stores nothing twice.
type batch struct {
	Blocks     []block
	FirstEvent int
	Events     []Event
	Zeros      []Channel
}

func (w *writer) addBatch(run int64, b batch) {
	w.addBlocks(run, b.Blocks)
	w.addEvents(run, b.FirstEvent, b.Events)
	w.addCalibrations(run, "zero", b.Zeros)
}

// Record starts a run. trouble, if not nil, is called when commits start to fail
// or hang, and with nil when they succeed again. A *MovedError is no failure: it
// says that the run goes on in another file.
func (db *DB) Record(run Run, layout Layout, documents []Document, trouble func(error)) (*Recorder, error) {
	run.Status = Recording
	r, err := db.begin(run, layout, documents)
	if err != nil {
		return nil, err
	}
	r.trouble = trouble
	db.recording.Add(1)
	r.stopped.Go(func() {
		defer failsafe.Guard()
		ticker := time.NewTicker(commitPeriod)
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
				_ = r.Flush() // it has told trouble, and will try again
			case <-r.stop:
				return
			}
		}
	})
	return r, nil
}

// lockOf is held for as long as a run is being written. The system releases it
// when a process dies, which is how the next one knows.
func (db *DB) lockOf(run int64) *flock.Flock {
	return flock.New(fmt.Sprintf("%s-run%d.lock", db.Path(), run), flock.SetPermissions(0o666))
}

func unlock(lock *flock.Flock) {
	_ = lock.Close()
	_ = os.Remove(lock.Path()) // one left behind does no harm
}

// begin stores a run that has no samples yet, unless one of the checks fails the transaction.
func (db *DB) begin(run Run, layout Layout, documents []Document, checks ...func(*writer)) (*Recorder, error) {
	r := &Recorder{db: db, path: db.Path(), run: run, layout: layout, stop: make(chan struct{}), seqs: make([]int, len(layout.Streams))}
	for i := range layout.Streams {
		width := len(layout.Columns(i))
		r.fresh, r.spare, r.hashes = append(r.fresh, newSamples(width)), append(r.spare, newSamples(width)), append(r.hashes, sha256.New())
		r.tails = append(r.tails, tail{Samples: newSamples(width)})
	}
	err := db.write(func(w *writer) {
		for _, check := range checks {
			check(w)
		}
		r.run.ID = w.addRun(run, layout, documents)
		if w.err == nil {
			w.err = r.claim() // before the run can be seen
		}
	})
	if err != nil {
		r.release()
		return nil, fmt.Errorf("cannot start a run in %s: %w", db.Path(), err)
	}
	return r, nil
}

// claim takes the run's lock, beside the database as it is now.
func (r *Recorder) claim() error {
	lock := r.db.lockOf(r.run.ID)
	err := lock.Lock()
	r.hold(lock)
	return err
}

func (r *Recorder) release() { r.hold(nil) }

// hold keeps a lock, or none, and gives up the one before.
func (r *Recorder) hold(lock *flock.Flock) {
	r.mu.Lock()
	before := r.lock
	r.lock = lock
	r.mu.Unlock()
	if before != nil {
		unlock(before)
	}
}

// Workers is how many goroutines long work should use. While this process is recording a
// run in the database, that leaves one core free for the readings and the stop.
func (db *DB) Workers() int {
	const most = 8 // since each holds a run's samples in memory, and a connection
	cores := runtime.GOMAXPROCS(0)
	if db.recording.Load() > 0 {
		cores--
	}
	return max(1, min(most, cores))
}

// ID is the run's number.
func (r *Recorder) ID() int64 { return r.run.ID }

// Append adds a scan to a stream.
func (r *Recorder) Append(stream int, at time.Duration, raw []float64, quality []daq.Quality) {
	r.mu.Lock()
	defer r.mu.Unlock()
	s := &r.fresh[stream]
	s.Time = append(s.Time, int64(at))
	for c := range s.Raw {
		s.Raw[c], s.Quality[c] = append(s.Raw[c], raw[c]), append(s.Quality[c], quality[c])
	}
}

// Event adds an event.
func (r *Recorder) Event(e Event) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.events = append(r.events, e)
}

// Zero makes a raw reading a channel's zero, for the whole run.
func (r *Recorder) Zero(channel string, raw float64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, c := range r.layout.Channels {
		if c.Name == channel {
			c.Zero = &raw
			r.zeros = append(r.zeros, c)
		}
	}
}

// pack queues scans from up to to as blocks.
func (r *Recorder) pack(stream int, s *Samples, from, to int) {
	for ; from < to; from += maxScans {
		b := encode(stream, r.seqs[stream], s, from, min(to, from+maxScans))
		r.hashes[stream].Write(b.Data)
		r.pending.Blocks = append(r.pending.Blocks, b)
		r.seqs[stream]++
	}
}

// take packs what has been added, and gives all that is not yet committed.
func (r *Recorder) take() batch {
	r.packing.Lock()
	defer r.packing.Unlock()
	r.mu.Lock()
	r.fresh, r.spare = r.spare, r.fresh
	r.pending.Events, r.pending.Zeros = append(r.pending.Events, r.events...), append(r.pending.Zeros, r.zeros...)
	r.events, r.zeros = nil, nil
	r.mu.Unlock()
	for i := range r.spare {
		r.packLatest(i, &r.spare[i])
		r.spare[i].truncate(0)
	}
	return r.pending
}

// forget drops a batch that has been committed.
func (r *Recorder) forget(b batch) {
	r.packing.Lock()
	defer r.packing.Unlock()
	p := r.pending
	r.pending = batch{Blocks: slices.Clone(p.Blocks[len(b.Blocks):]), FirstEvent: p.FirstEvent + len(b.Events),
		Events: slices.Clone(p.Events[len(b.Events):]), Zeros: slices.Clone(p.Zeros[len(b.Zeros):])}
}

// Flush commits now what has been added.
func (r *Recorder) Flush() error {
	r.committing.Lock()
	defer r.committing.Unlock()
	b := r.take()
	if len(b.Blocks)+len(b.Events)+len(b.Zeros) == 0 {
		return nil
	}
	told := make(chan struct{})
	hang := time.AfterFunc(commitPatience, func() {
		defer failsafe.Guard()
		r.tell(errHung)
		close(told)
	})
	err := r.commit(func(w *writer) { w.addBatch(r.run.ID, b) })
	if !hang.Stop() {
		<-told
	}
	r.tell(err)
	if err != nil {
		// On a full disk the log cannot grow, but it can be used again once emptied.
		_, _ = r.db.sql.Exec("PRAGMA wal_checkpoint(PASSIVE)")
		return err
	}
	r.forget(b)
	return nil
}

// commit writes to the database. If its file has been moved, a recording goes on in a
// copy. The committing lock is held.
func (r *Recorder) commit(f func(*writer)) error {
	if r.run.Status != Recording {
		return r.db.write(f) // an import can be made again
	}
	for {
		if err := r.followMove(); err != nil {
			return err
		}
		err := r.db.write(f) // f may be repeated, and then stores nothing twice
		if !r.db.file.Load().moved() {
			return err
		}
	}
}

func (r *Recorder) followMove() error {
	if err := r.db.copyIfMoved(); err != nil {
		return err
	}
	path := r.db.Path()
	if path == r.path {
		return nil
	}
	r.path = path
	r.moved = &MovedError{From: r.db.path, To: path}
	if r.trouble != nil {
		r.trouble(r.moved)
	}
	return r.claim()
}

// tell passes on a change between failing and succeeding.
func (r *Recorder) tell(err error) {
	r.telling.Lock()
	defer r.telling.Unlock()
	if r.failing != (err != nil) && r.trouble != nil {
		r.trouble(err)
	}
	r.failing = err != nil
}

// Close commits what is left and ends the run. If the database still takes no
// writes after patience, the rest goes to a rescue file on another path, which
// the next Open takes in; the error says so. A *MovedError means that the run is
// whole, but in another file.
func (r *Recorder) Close(status Status, reason string, patience time.Duration) error {
	close(r.stop)
	defer r.db.recording.Add(-1)
	defer r.release()
	finished := make(chan error, 1)
	giveUp := time.Now().Add(patience)
	go func() {
		defer failsafe.Guard()
		finished <- r.finish(status, reason, giveUp)
	}()
	err := errHung
	select {
	case err = <-finished:
	case <-time.After(patience + commitPatience):
	}
	if err != nil {
		return r.db.rescue(r.run, rescued{r.take(), status, reason}, err)
	}
	if r.moved != nil {
		return r.moved
	}
	return nil
}

func (r *Recorder) finish(status Status, reason string, giveUp time.Time) error {
	r.stopped.Wait()
	r.take()
	r.mergeAll()
	for {
		err := r.Flush()
		if err == nil {
			r.committing.Lock()
			err = r.commit(func(w *writer) { w.seal(r.run.ID, status, reason, r.seqs, r.hashes) })
			r.committing.Unlock()
		}
		if err == nil || time.Now().After(giveUp) {
			return err
		}
		time.Sleep(commitPeriod)
	}
}

// seal ends a run with its digest: the SHA-256 of its streams' SHA-256s, each
// taken over that stream's blocks in order.
func (w *writer) seal(run int64, status Status, reason string, blocks []int, hashes []hash.Hash) {
	whole := sha256.New()
	for i, h := range hashes {
		whole.Write(h.Sum(nil))
		w.exec("UPDATE streams SET blocks = ?, digest = ? WHERE run_id = ? AND stream = ?", blocks[i], fmt.Sprintf("%x", h.Sum(nil)), run, i)
	}
	w.exec(`UPDATE runs SET status = ?, reason = ?, digest = ?4, duration_s = coalesce((SELECT max(last_ns) FROM streams s JOIN blocks b
		ON (b.run_id, b.stream, b.seq) = (s.run_id, s.stream, s.blocks - 1) WHERE s.run_id = ?3), 0) / 1e9 WHERE id = ?3`,
		status, reason, run, fmt.Sprintf("%x", whole.Sum(nil)))
}
