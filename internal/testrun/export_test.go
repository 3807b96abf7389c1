package testrun

import "time"

func (r *Run) Began() time.Duration     { return r.began }
func (r *Run) Stopping() bool           { return r.control.Status().Stop != "" }
func (r *Run) StorageTrouble(err error) { r.storageTrouble(err) }
func (s *RigServer) Wait()              { s.ended.Wait() }

// BreakDisplay makes the next scan panic, on the goroutine that polls.
func (r *Run) BreakDisplay() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.display.trace = nil
}
