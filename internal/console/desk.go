package console

import (
	"io"
	"net/http"
	"runtime"
)

// desk lets the heavy requests, those that read or change stored runs, take turns. They then
// leave a core free for the readings, the control loop and STOP, however many tabs are open.
type desk chan struct{}

func newDesk() desk { return make(desk, max(1, runtime.GOMAXPROCS(0)-1)) }

// inTurn runs a route when its turn comes, unless its client has gone by then.
func (d desk) inTurn(next route) route {
	return func(c call) (any, error) {
		select {
		case d <- struct{}{}:
		case <-c.Context().Done():
			return nil, c.Context().Err()
		}
		defer func() { <-d }()
		c.w = yieldingWriter{c.w, d}
		c.Request = c.WithContext(c.Context()) // a copy, since net/http looks at the original's body
		c.Body = yieldingBody{c.Body, d}
		return next(c)
	}
}

// yield gives up the turn while f waits on the network. So a slow upload or download holds up no
// other request, and a long one goes on in pieces between the others.
func (d desk) yield(f func([]byte) (int, error), data []byte) (int, error) {
	<-d
	defer func() { d <- struct{}{} }()
	return f(data)
}

type yieldingWriter struct {
	http.ResponseWriter
	desk desk
}

func (w yieldingWriter) Write(data []byte) (int, error) {
	return w.desk.yield(w.ResponseWriter.Write, data)
}

type yieldingBody struct {
	io.ReadCloser
	desk desk
}

func (b yieldingBody) Read(data []byte) (int, error) { return b.desk.yield(b.ReadCloser.Read, data) }
