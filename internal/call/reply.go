package call

import (
	"encoding/json"
	"io"
	"sync"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/data/dataset"
)

// A Message has one of its fields.
type Message struct {
	// Text is what the command would have printed, such as its progress.
	Text    string             `json:"text,omitempty"`
	Warning *framework.Warning `json:"warning,omitempty"`
	Reply   *Reply             `json:"reply,omitempty"`
}

// A Reply says how a command ended. One that failed may still have a result.
type Reply struct {
	// Status is the exit status that the command would have had.
	Status int    `json:"status"`
	Error  string `json:"error"`
	// Result is what --json prints, and Summary what is printed without it.
	Result  json.RawMessage  `json:"result,omitempty"`
	Summary string           `json:"summary"`
	Table   *dataset.Columns `json:"table,omitempty"`
}

// A Sender writes messages, for any number of goroutines.
type Sender struct {
	Out   io.Writer
	mutex sync.Mutex
}

// Send writes a message, with the columns that belong to it.
func (s *Sender) Send(m Message) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if err := json.NewEncoder(s.Out).Encode(m); err != nil {
		return err
	}
	if m.Reply == nil || m.Reply.Table == nil {
		return nil
	}
	for _, c := range m.Reply.Table.Columns {
		if err := writeColumn(s.Out, c.Values); err != nil {
			return err
		}
	}
	return nil
}

// Write sends text.
func (s *Sender) Write(text []byte) (int, error) {
	if len(text) == 0 {
		return 0, nil
	}
	return len(text), s.Send(Message{Text: string(text)})
}
