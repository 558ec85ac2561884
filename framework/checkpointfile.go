package framework

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A checkpoint file is a line with the format's name and version, four sections
// and the SHA-256 of all that. A section is its length and its bytes; they hold
// the outline, the numbers, the state in JSON, and the open boxes. Binary
// numbers are little-endian.
const (
	checkpointMark    = "ccvmin checkpoint "
	checkpointVersion = 1
)

var byteOrder = binary.LittleEndian

func appendFloats(out []byte, values ...float64) []byte {
	for _, v := range values {
		out = byteOrder.AppendUint64(out, math.Float64bits(v))
	}
	return out
}

func readFloats(in []byte, values []float64) {
	for i := range values {
		values[i] = math.Float64frombits(byteOrder.Uint64(in[8*i:]))
	}
}

// recordSize is the bytes of a box in a file: its ends and then its Info.
func recordSize(dim int) int { return 16*dim + 24 }

func (b *Boxes) write(w io.Writer) error {
	const piece = 1 << 16
	buffer := make([]byte, 0, piece+recordSize(b.Dim))
	for i, info := range b.Info {
		buffer = appendFloats(appendFloats(buffer, b.ends(i)...), info.Lower, info.Guess)
		buffer = byteOrder.AppendUint32(byteOrder.AppendUint32(buffer, uint32(info.Depth)), uint32(info.Edge))
		if len(buffer) >= piece || i == b.Len()-1 {
			if _, err := w.Write(buffer); err != nil {
				return err
			}
			buffer = buffer[:0]
		}
	}
	return nil
}

func readBoxes(in []byte, dim int) (Boxes, error) {
	const deepest = 1 << 24
	size := recordSize(dim)
	count := len(in) / size
	b := Boxes{Dim: dim, Ends: make([]float64, 2*dim*count), Info: make([]Info, count)}
	if len(in)%size != 0 || dim == 0 && count > 0 {
		return b, errors.New("its boxes do not fit its data")
	}
	for i := range count {
		record := in[i*size:][:size]
		var bounds [2]float64
		readFloats(record, b.ends(i))
		readFloats(record[16*dim:], bounds[:])
		info := Info{bounds[0], bounds[1], int32(byteOrder.Uint32(record[size-8:])), int32(byteOrder.Uint32(record[size-4:]))}
		if b.Info[i] = info; info.Depth < 0 || info.Depth > deepest || b.checkBox(i) != nil {
			return b, fmt.Errorf("its box %d makes no sense", i+1)
		}
	}
	return b, nil
}

// Write writes the checkpoint in a form that ReadCheckpoint reads, on any
// machine and in any later release.
func (c *Checkpoint) Write(w io.Writer) error {
	state, err := json.Marshal(c.state)
	if err != nil {
		return err
	}
	hash := sha256.New()
	out := bufio.NewWriter(io.MultiWriter(w, hash)) // it keeps the first error for Flush
	_, _ = fmt.Fprintf(out, "%s%d\n", checkpointMark, checkpointVersion)
	length := func(n int) { _, _ = out.Write(byteOrder.AppendUint64(nil, uint64(n))) }
	for _, section := range [][]byte{c.data.outline, c.data.numbers, state} {
		length(len(section))
		_, _ = out.Write(section)
	}
	length(c.open.Len() * recordSize(c.open.Dim))
	if err = c.open.write(out); err == nil {
		err = out.Flush()
	}
	if err == nil {
		_, err = w.Write(hash.Sum(nil))
	}
	return err
}

// ReadCheckpoint reads what Checkpoint.Write wrote. Anything else, or a damaged
// file, gives an *InputError.
func ReadCheckpoint(r io.Reader) (*Checkpoint, error) {
	var file bytes.Buffer
	if _, err := file.ReadFrom(io.LimitReader(r, 32)); err != nil {
		return nil, err
	}
	line, _, whole := strings.Cut(file.String(), "\n")
	number, marked := strings.CutPrefix(line, checkpointMark)
	version, err := strconv.Atoi(number)
	switch {
	case !marked:
		return nil, &InputError{errors.New("it is not a ccvmin checkpoint, or its start is damaged")}
	case !whole || err != nil || version < 1:
		return nil, damaged(errors.New("its first line gives no version"))
	case version > checkpointVersion:
		return nil, &InputError{fmt.Errorf("it has format %d, from a later ccvmin; this one reads up to %d", version, checkpointVersion)}
	}
	if _, err := file.ReadFrom(r); err != nil {
		return nil, err
	}
	sections, err := cutSections(file.Bytes(), len(line)+1)
	if err != nil {
		return nil, damaged(err)
	}
	c, err := decodeSections(sections)
	if err != nil {
		return nil, damaged(err)
	}
	return c, nil
}

func decodeSections(sections [4][]byte) (c *Checkpoint, err error) {
	c = new(Checkpoint)
	var o outline
	if err := json.Unmarshal(sections[0], &o); err != nil {
		return nil, err
	}
	if c.data, err = o.thaw(sections[0], sections[1]); err != nil {
		return nil, err
	}
	if err := json.Unmarshal(sections[2], &c.state); err != nil {
		return nil, err
	}
	if err := c.state.check(c.data.Instance); err != nil {
		return nil, err
	}
	if c.open, err = readBoxes(sections[3], c.data.Dim()); err != nil {
		return nil, err
	}
	if o.Revision == 0 {
		c.limitClaims(o.TSS)
	}
	return c, nil
}

func damaged(cause error) error {
	return &InputError{fmt.Errorf("the checkpoint is damaged: %w", cause)}
}

func cutSections(file []byte, start int) (sections [4][]byte, err error) {
	rest := file[start:]
	for i := range sections {
		if len(rest) < 8 || byteOrder.Uint64(rest) > uint64(len(rest)-8) {
			return sections, fmt.Errorf("it ends after %d bytes, within section %d of 4", len(file), i+1)
		}
		length := byteOrder.Uint64(rest)
		sections[i], rest = rest[8:][:length], rest[8+length:]
	}
	if sum := sha256.Sum256(file[:len(file)-len(rest)]); !bytes.Equal(sum[:], rest) {
		return sections, errors.New("its checksum does not match")
	}
	return sections, nil
}

func (s *state) check(in *Instance) error {
	for _, c := range append([]*candidate{s.Best}, s.Pool...) {
		if c == nil || len(c.point) != in.Dim() {
			return errors.New("a fit is missing, or is for other data")
		}
	}
	if s.Proposal != nil && len(s.Proposal.point) != in.Dim() {
		return errors.New("its proposal is for other data")
	}
	for _, c := range []*candidate{s.Best, s.Known} {
		if c == nil {
			continue
		}
		if err := in.CheckPairing(c.pairing); err != nil {
			return err
		}
		// The stored residual stays in use, since the boxes were excluded by it.
		// Another processor may compute one that differs in the last digits.
		if len(c.point) != in.Dim() || math.Abs(math.Sqrt(in.evaluate(c.pairing, "").residual)-math.Sqrt(max(c.residual, 0))) > 1e-9 {
			return errors.New("a pairing does not have the RSS that is stored with it")
		}
	}
	if slices.ContainsFunc(s.Lineage, func(d descent) bool { return d.Part < 1 || d.Part > d.Parts || d.Parts > maxParts }) {
		return errors.New("its part number makes no sense")
	}
	if len(s.History.Trace) == 0 || slices.ContainsFunc(s.Lineage, func(d descent) bool { return len(d.Before.Trace) == 0 }) {
		return errors.New("its trace is empty")
	}
	if s.History.Nodes < 0 || s.Pace.Merged < 0 || slices.ContainsFunc(s.Pace.Rounds, func(r roundsPlayed) bool { return r.Count < 0 }) {
		return errors.New("a count is negative")
	}
	return nil
}

// storedCandidate is a candidate in JSON.
type storedCandidate struct {
	Pairing  []int32   `json:"pairing,omitempty"`
	Point    []float64 `json:"point"`
	Residual float64   `json:"residual"`
	Source   string    `json:"source,omitempty"`
}

func (c *candidate) MarshalJSON() ([]byte, error) {
	return json.Marshal(storedCandidate{c.pairing, c.point, c.residual, c.source})
}

func (c *candidate) UnmarshalJSON(data []byte) error {
	var s storedCandidate
	err := json.Unmarshal(data, &s)
	*c = candidate{s.Pairing, s.Point, s.Residual, s.Source}
	return err
}
