package remote

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"time"
	"unsafe"

	"github.com/ccvmin/ccvmin/framework"
	pb "github.com/ccvmin/ccvmin/internal/pluginpb"
)

var order = binary.LittleEndian

// raw returns the memory of the values. Where the byte order allows, copying it
// is far quicker than converting number by number.
func raw[T float64 | int32](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(T(0))))
}

var littleEndian = binary.NativeEndian.Uint16([]byte{1, 0}) == 1

// pack may share the values' memory. A message is encoded before Send returns.
func pack[T float64 | int32](values []T) []byte {
	if littleEndian {
		return raw(values)
	}
	data, _ := binary.Append(nil, order, values) // these types always encode
	return data
}

// unpackInto fills values, which the data must fit exactly.
func unpackInto[T float64 | int32](values []T, data []byte, what string) error {
	if size := len(raw(values)); size != len(data) {
		return fmt.Errorf("its %s take %d bytes, where %d numbers take %d", what, len(data), len(values), size)
	}
	if littleEndian || len(values) == 0 {
		copy(raw(values), data)
		return nil
	}
	_, err := binary.Decode(data, order, values)
	return err
}

// unpack reads as many values as there are.
func unpack[T float64 | int32](data []byte, what string) ([]T, error) {
	values := make([]T, len(data)/binary.Size(T(0)))
	return values, unpackInto(values, data, what)
}

const infoBytes = 24

func packBoxes(b *framework.Boxes) *pb.Boxes {
	info := make([]byte, 0, infoBytes*b.Len())
	for _, i := range b.Info {
		info = order.AppendUint64(order.AppendUint64(info, math.Float64bits(i.Lower)), math.Float64bits(i.Guess))
		info = order.AppendUint32(order.AppendUint32(info, uint32(i.Depth)), uint32(i.Edge))
	}
	return &pb.Boxes{Ends: pack(b.Ends), Info: info}
}

func unpackBoxesInto(b *framework.Boxes, message *pb.Boxes) error {
	if len(message.GetInfo()) != infoBytes*b.Len() {
		return fmt.Errorf("it gave %d bytes of information for %d boxes", len(message.GetInfo()), b.Len())
	}
	for i := range b.Info {
		data := message.Info[i*infoBytes:]
		b.Info[i] = framework.Info{
			Lower: math.Float64frombits(order.Uint64(data)), Guess: math.Float64frombits(order.Uint64(data[8:])),
			Depth: int32(order.Uint32(data[16:])), Edge: int32(order.Uint32(data[20:])),
		}
	}
	return unpackInto(b.Ends, message.GetEnds(), "boxes")
}

func unpackBoxes(message *pb.Boxes, dim int) (*framework.Boxes, error) {
	count := len(message.GetInfo()) / infoBytes
	b := &framework.Boxes{Dim: dim, Ends: make([]float64, 2*dim*count), Info: make([]framework.Info, count)}
	return b, unpackBoxesInto(b, message)
}

func packAssign(batch *framework.Assignments) *pb.Assign {
	return &pb.Assign{Points: pack(batch.Points), Targets: pack(batch.Target), WantPairings: len(batch.Pairings) > 0}
}

func unpackAssigned(batch *framework.Assignments, message *pb.Assigned) error {
	if err := unpackInto(batch.Lower, message.GetLower(), "bounds"); err != nil {
		return err
	}
	if err := unpackInto(batch.Cost, message.GetCost(), "costs"); err != nil || len(batch.Pairings) == 0 {
		return err
	}
	return unpackInto(batch.Pairings, message.GetPairings(), "pairings")
}

// answerAssign has solve answer the assignment problems of a message, in the
// buffers of batch.
func answerAssign(in *framework.Instance, batch *framework.Assignments, message *pb.Assign, solve func(*framework.Assignments) error) (*pb.Assigned, error) {
	batch.Resize(len(message.Points)/(8*in.Dim()), in.Dim())
	if len(message.Targets) > 0 {
		batch.Target = slices.Grow(batch.Target, batch.Len())[:batch.Len()]
	}
	if message.WantPairings {
		batch.Pairings = make([]int32, batch.Len()*in.Rows)
	}
	if err := unpackInto(batch.Points, message.Points, "points"); err != nil {
		return nil, err
	}
	if err := unpackInto(batch.Target, message.Targets, "targets"); err != nil {
		return nil, err
	}
	if err := solve(batch); err != nil {
		return nil, err
	}
	return &pb.Assigned{Lower: pack(batch.Lower), Cost: pack(batch.Cost), Pairings: pack(batch.Pairings)}, nil
}

func packValue(v framework.Value) *pb.Value {
	switch v.Type() {
	case framework.BoolType:
		return &pb.Value{Value: &pb.Value_Boolean{Boolean: v.Bool()}}
	case framework.IntType:
		return &pb.Value{Value: &pb.Value_Integer{Integer: v.Int()}}
	case framework.FloatType:
		return &pb.Value{Value: &pb.Value_Number{Number: v.Float()}}
	case framework.DurationType:
		return &pb.Value{Value: &pb.Value_Nanoseconds{Nanoseconds: int64(v.Duration())}}
	default:
		return &pb.Value{Value: &pb.Value_Text{Text: v.Text()}}
	}
}

func unpackValue(message *pb.Value) framework.Value {
	switch v := message.GetValue().(type) {
	case *pb.Value_Boolean:
		return framework.Bool(v.Boolean)
	case *pb.Value_Integer:
		return framework.Int(v.Integer)
	case *pb.Value_Number:
		return framework.Float(v.Number)
	case *pb.Value_Nanoseconds:
		return framework.Duration(time.Duration(v.Nanoseconds))
	case *pb.Value_Text:
		return framework.Text(v.Text)
	}
	return framework.Value{}
}

func packDescription(p framework.Plugin) *pb.Description {
	d := &pb.Description{Kind: string(p.Kind()), Name: p.Name, Doc: p.Doc, Rounds: p.Schedule.Rounds, Share: p.Schedule.Share, Every: p.Schedule.Every}
	for _, o := range p.Options {
		d.Options = append(d.Options, &pb.Option{Name: o.Name, Doc: o.Doc, Default: packValue(o.Default), Choices: o.Choices, Min: o.Min, Max: o.Max})
	}
	return d
}

// unpackDescription leaves the constructor to the caller.
func unpackDescription(d *pb.Description) framework.Plugin {
	p := framework.Plugin{Name: d.Name, Doc: d.Doc, Schedule: framework.Schedule{Rounds: d.Rounds, Share: d.Share, Every: d.Every}}
	for _, o := range d.Options {
		p.Options = append(p.Options, framework.Option{Name: o.Name, Doc: o.Doc, Default: unpackValue(o.Default), Choices: o.Choices, Min: o.Min, Max: o.Max})
	}
	return p
}

func packSetup(s *framework.Setup) *pb.Setup {
	in := s.Instance
	starts := make([]int32, len(in.BlockStart))
	for b, start := range in.BlockStart {
		starts[b] = int32(start)
	}
	options := map[string]*pb.Value{}
	for name, value := range s.Options {
		options[name] = packValue(value)
	}
	return &pb.Setup{Rows: int32(in.Rows), Rank: int32(in.Rank), Responses: int32(in.Responses),
		U: pack(in.U), Y: pack(in.Y), BlockStart: pack(starts), Slack: in.Slack, Options: options, Kernel: string(s.Kernel)}
}

func unpackInstance(message *pb.Setup) (*framework.Instance, error) {
	in := &framework.Instance{Rows: int(message.Rows), Rank: int(message.Rank), Responses: int(message.Responses), Slack: message.Slack}
	starts, err := unpack[int32](message.BlockStart, "blocks")
	for _, start := range starts {
		in.BlockStart = append(in.BlockStart, int(start))
	}
	if err == nil {
		in.U, err = unpack[float64](message.U, "basis vectors")
	}
	if err == nil {
		in.Y, err = unpack[float64](message.Y, "responses")
	}
	return in, err
}
