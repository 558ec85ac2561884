package display

import (
	"io"
	"sync"
)

// Shared returns a writer that several goroutines may use at once.
func Shared(w io.Writer) io.Writer { return &sharedWriter{to: w} }

type sharedWriter struct {
	mutex sync.Mutex
	to    io.Writer
}

func (s *sharedWriter) Write(data []byte) (int, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.to.Write(data)
}
